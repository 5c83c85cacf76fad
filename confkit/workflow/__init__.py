"""Running recipe steps: stamps, parallel jobs and locks."""
