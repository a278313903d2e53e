project('svms', 'c',
        version: '1.1.0',
        meson_version: '>=0.61',
        default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DSVMS_BUILD_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments('-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wvla',
                             '-Wformat=2', '-Wno-psabi', '-fno-math-errno'),
  language: 'c')

# Debian's plain name follows whichever flavour was installed last, which may drag in MPI.
hdf5 = dependency('hdf5-serial', version: '>=1.10.7', required: false, include_type: 'system')
if not hdf5.found()
  hdf5 = dependency('hdf5', language: 'c', version: '>=1.10.7', include_type: 'system')
endif
zlib = dependency('zlib')
openmp = dependency('openmp')
threads = dependency('threads')
libm = cc.find_library('m', required: false)

public_include = include_directories('include')
project_include = include_directories('.', 'include')
build_offline = get_option('commands') and get_option('offline')

subdir('common')
subdir('online')
if build_offline
  subdir('offline')
endif
subdir('tables')
if get_option('commands')
  subdir('online/command')
  subdir('online/python')
  subdir('scripts')
endif
if not meson.is_subproject()
  subdir('examples')
  subdir('tests')
endif
