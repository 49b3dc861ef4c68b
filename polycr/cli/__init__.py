"""The `polycr` command: parse arguments, call the library, print."""
