"""Choice files in; polyhedron files in and out."""
