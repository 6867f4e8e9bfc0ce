"""The example models behind the chapters."""
