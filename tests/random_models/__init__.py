"""Seeded random models, solved by coalesce and by an independent method.

See "Random models" in doc/verification.md.
"""
