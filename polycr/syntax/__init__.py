"""The language of rules and statements. Its text is parsed, never run."""
