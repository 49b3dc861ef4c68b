"""From generators to inequalities and back."""
