# Fused multiply-adds would make a table's bytes depend on the instruction set.
reproducible = ['-ffp-contract=off']

tile_kernels = []
foreach name, flags : instruction_sets
  tile_kernels += static_library('tile-' + name, 'deflate.c', 'tile_kernel.c',
                                 c_args: [flags, reproducible, '-DSVMS_SET=' + name],
                                 include_directories: project_include)
endforeach

offline_dependencies = [hdf5, zlib, openmp, threads, libm]
offline_dep = declare_dependency(
  link_with: static_library('offline', 'generate.c', 'progress.c', 'series.c',
                            'table_writer.c', 'tile.c', 'verify.c', common_sources, program_sources,
                            c_args: reproducible,
                            link_with: tile_kernels,
                            include_directories: project_include,
                            dependencies: offline_dependencies),
  include_directories: project_include,
  dependencies: offline_dependencies)

svms_offline = executable('svms-offline', 'arguments.c', 'main.c',
                          dependencies: offline_dep,
                          install: true)
meson.override_find_program('svms-offline', svms_offline)
install_man('svms-offline.1')
