# The package is put together in the build folder, where it can be imported: its Python files, and
# the extension if Python's headers are there. Only a wheel installs the extension.
wheel = get_option('wheel')
python_host = import('python').find_installation(
  required: wheel or get_option('python').enabled())
python_headers = dependency('', required: false)
if python_host.found() and not get_option('python').disabled()
  python_headers = python_host.dependency(version: '>=3.10', include_type: 'system',
                                          required: wheel or get_option('python').enabled())
endif
build_extension = python_headers.found() and cc.has_header(
  'Python.h', dependencies: python_headers, required: wheel or get_option('python').enabled())
extension_sources = files('contents.c', 'fit.c', 'job.c', 'module.c', 'reading.c', 'run.c',
                          'sweep.c')

package_folder = get_option('datadir') / 'svms' / 'python' / 'svms'
if wheel
  package_folder = python_host.get_install_dir(pure: false) / 'svms'
endif
subdir('svms')

# A wheel holds a small installed tree inside the package, in which the commands find their table.
if wheel
  foreach part : [[svms_online, 'svms-online', 'bin'], [svms_offline, 'svms-offline', 'bin'],
                  [default_table, 'svms-table.h5', 'share/svms']]
    custom_target(input: part[0], output: part[1], command: ['cp', '-f', '@INPUT@', '@OUTPUT@'],
                  install: true, install_dir: package_folder / part[2],
                  install_tag: 'python-runtime')
  endforeach
endif
