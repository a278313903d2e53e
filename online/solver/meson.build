library_dependencies = [hdf5, zlib, openmp, threads, libm]

kernels = []
foreach name, flags : instruction_sets
  # gcc's own vectoriser only gets in the way of code that is written in vectors.
  kernels += static_library('kernel-' + name, 'kernel/kernel.c', 'legendre/kernel/kernel.c',
                            c_args: [flags, '-DSVMS_SET=' + name, '-ffp-contract=fast',
                                     '-fno-tree-vectorize'],
                            include_directories: project_include,
                            gnu_symbol_visibility: 'hidden',
                            pic: true).extract_all_objects(recursive: false)
endforeach

libsvms = both_libraries(
  'svms', common_sources,
  'advance.c', 'batch.c', 'checks.c', 'ends.c', 'engine.c', 'geometry.c', 'layout.c', 'matrices.c',
  'options.c', 'reading.c', 'record.c', 'saved_state.c', 'scheme.c', 'setters.c', 'table.c',
  'legendre/backend.c', 'legendre/basis.c', 'legendre/bubbles.c', 'legendre/coefficients.c',
  'legendre/components.c', 'legendre/flux.c', 'legendre/forcing.c', 'legendre/indicators.c',
  'legendre/kept_layers.c', 'legendre/problem.c', 'legendre/reading.c',
  'legendre/releases.c', 'legendre/stage.c', 'legendre/steady.c', 'legendre/steps.c',
  'linear/backend.c', 'linear/ends.c', 'linear/fields.c', 'linear/forcing.c', 'linear/geometry.c',
  'linear/probe_log.c', 'linear/probes.c', 'linear/solution.c', 'linear/steps.c',
  objects: kernels,
  include_directories: project_include,
  dependencies: library_dependencies,
  gnu_symbol_visibility: 'hidden',
  version: meson.project_version(),
  soversion: '1',
  install: true)
install_headers('../../include/svms.h')

import('pkgconfig').generate(
  libsvms,
  description: 'Spectral Variational Multi-Scale solver of 1D advection-diffusion')

libsvms_dep = declare_dependency(link_with: libsvms, include_directories: public_include)
# For the project's own programs and tests, which also use common/.
libsvms_static_dep = declare_dependency(link_with: libsvms.get_static_lib(),
                                        include_directories: project_include,
                                        dependencies: library_dependencies)
meson.override_dependency('svms', libsvms_dep)
