package_files = []
foreach name : [
  '__init__.py',
  '_blocks.py',
  '_commands.py',
  '_datasets.py',
  '_fields.py',
  '_fit.py',
  '_job.py',
  '_native.pyi',
  '_places.py',
  '_problem.py',
  '_progress.py',
  '_rows.py',
  '_solve.py',
  '_sweep.py',
  'errors.py',
  'py.typed',
]
  package_files += custom_target(input: name, output: name,
                                 command: ['cp', '-f', '@INPUT@', '@OUTPUT@'], install: true,
                                 install_dir: package_folder, install_tag: 'python-runtime')
endforeach
configure_file(output: '_version.py', input: '_version.py',
               configuration: {'VERSION': meson.project_version()},
               install_dir: package_folder, install_tag: 'python-runtime')
subdir('plotting')

if build_extension
  package_files += shared_module(
    '_native', extension_sources,
    name_prefix: '', name_suffix: 'abi3.so',
    c_args: ['-DPy_LIMITED_API=0x030a0000', '-DPY_SSIZE_T_CLEAN'],
    link_args: '-Wl,--exclude-libs,ALL',
    gnu_symbol_visibility: 'hidden',
    dependencies: [layers_dep, python_headers.partial_dependency(compile_args: true, includes: true)],
    install: wheel, install_dir: package_folder, install_tag: 'python-runtime')
endif
