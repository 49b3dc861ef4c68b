"""The models, one short file each. `theory.py` says what the verbs ask of them."""
