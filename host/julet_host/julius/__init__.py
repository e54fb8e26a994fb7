"""`julet julius`: Julius's options, result lines and network protocols over julet's compiler and decoder.

`jconf` reads the `options`; `build_options` turns them into those of a build; each `process` compiles its image;
the `engine` takes `inputs` and `module_commands` from its `inbox`, and tells each `output` of every `outcome`.
"""
