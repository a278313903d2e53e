subdir('solver')
if not get_option('commands')
  subdir_done()
endif

foreach layer : ['text', 'formula', 'problem', 'simulation', 'study', 'output']
  subdir(layer)
endforeach

# What reads what users type or save. The fuzz targets compile it again.
input_sources = [text_sources, formula_sources, problem_sources]
layer_needs = [libsvms_static_dep, dependency('cminpack', include_type: 'system')]

# Every layer between libsvms and a front end.
layers_dep = declare_dependency(
  link_with: static_library('layers', input_sources, simulation_sources, study_sources,
                            output_sources, program_sources,
                            c_args: '-D_FILE_OFFSET_BITS=64', dependencies: layer_needs),
  compile_args: '-D_FILE_OFFSET_BITS=64',
  dependencies: layer_needs)
