"""The Python side of each script in steps/, local/ and utils/."""
