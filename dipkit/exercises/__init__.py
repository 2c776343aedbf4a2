"""Small instances on which the student carries out a method, and their marking."""
