"""The commands `hjortglad fit` (also run by the workflow's examples) and `hjortglad reproduce`."""
