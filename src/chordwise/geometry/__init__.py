"""Outlines and solids, with no instrument in sight.

Points or face distances go in; lengths, areas, volumes and silhouettes come out. Start with
`solids` for the model particles, or `polyhedra` for faceted crystals.
"""
