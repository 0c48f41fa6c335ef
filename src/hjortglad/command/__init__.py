"""The commands: `hjortglad fit`, which the target `examples` shares, and `hjortglad reproduce`."""
