"""The frozen build: a folder that needs no Python, its zip and its Windows installer."""
