#include <coalesce/base/exceptions.h>
#include <coalesce/model/geometry.h>

namespace coalesce
{
  namespace
  {
    InputError
    missing_dimension(const int dimension)
    {
      return {"Mesh/Geometry",
              "this geometry has no mesh for Dimension = " +
                std::to_string(dimension) + "; choose another of either"};
    }
  } // namespace

  void
  Geometry::make_1d(dealii::Triangulation<1> & /*triangulation*/) const
  {
    throw missing_dimension(1);
  }

  void
  Geometry::make_2d(dealii::Triangulation<2> & /*triangulation*/) const
  {
    throw missing_dimension(2);
  }

  void
  Geometry::make_3d(dealii::Triangulation<3> & /*triangulation*/) const
  {
    throw missing_dimension(3);
  }
} // namespace coalesce
