# What the library and the programs may assume of the process and the system around them.
test('fork-batch',
     executable('test-fork-batch', 'test_fork_batch.c',
                include_directories: public_include,
                dependencies: [cmocka, openmp, libm, cc.find_library('dl', required: false)]),
     args: libsvms.get_shared_lib(), suite: 'hosts', timeout: 120)
