"""Pictures of the output folders of coalesce.

Reading: tables, parameters, vtu, aggregates and particles know files; run and study know folders.
Geometry: grids and trajectories. Drawing: style and the modules named *_figures.
Movies: movie_panels and movie_scene draw the frames, which movie times and hands to gif.
"""
