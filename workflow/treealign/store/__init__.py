"""The result store: a zarr hierarchy with one writer. docs/store.md gives the format."""
