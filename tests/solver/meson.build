# The solver is tested with the table that users get.
if not (build_offline or get_option('table') != '') or not meson.can_run_host_binaries()
  subdir_done()
endif

solver_support = static_library('solver-support', 'support.c', 'reference.c',
                                dependencies: [libsvms_static_dep, cmocka])
solver_tests = {
  'accuracy': [],
  'allocation': ['-Wl,--wrap=aligned_alloc,--wrap=free,--wrap=mmap64'],
  'contract': [],
  'kept_layers': [],
  'kernels': [],
  'legendre_accuracy': [],
  'legendre_element': [],
  'legendre_properties': [],
  'multipliers': [],
  'paper': [],
  'paths': [],
  'physics_accuracy': [],
  'physics_properties': [],
  'properties': [],
  'steady': [],
  'stability': [],
}
foreach name, link_args : solver_tests
  test('solver-' + name,
       executable('test-solver-' + name, 'test_@0@.c'.format(name),
                  link_with: solver_support, link_args: link_args,
                  dependencies: [libsvms_static_dep, cmocka]),
       env: {'SVMS_TABLES': default_table.full_path()}, depends: default_table,
       suite: 'solver', timeout: 240)
endforeach
