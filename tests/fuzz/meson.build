# docs/code-map.md shows how to run these.
fuzz_flags = ['-fsanitize=fuzzer,address,undefined', '-fno-sanitize-recover=all']

fuzzed_input = static_library('fuzzed-input', input_sources, 'harness.c',
                              c_args: fuzz_flags + ['-g'],
                              include_directories: project_include, dependencies: layer_needs)

foreach name : ['data_file', 'formula', 'problem', 'rows']
  executable('fuzz-' + name, 'fuzz_@0@.c'.format(name),
             c_args: fuzz_flags + ['-g'], link_args: fuzz_flags, link_with: fuzzed_input,
             include_directories: project_include, dependencies: layer_needs)
endforeach
