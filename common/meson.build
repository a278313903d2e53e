# Vector code is written once (vector.h) and compiled for each of these instruction sets.
instruction_sets = {
  'plain': ['-DSVMS_LANES=1'],
  'portable': ['-DSVMS_LANES=2'],
}
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += {
    'avx2': ['-DSVMS_LANES=4', '-mavx2', '-mfma'],
    'avx512': ['-DSVMS_LANES=8', '-mavx512f', '-mavx512dq', '-mavx512vl', '-mfma'],
  }
endif

# What the library is made from as well as the programs.
common_sources = files('error.c', 'gauss.c', 'hdf5_support.c', 'instruction_set.c', 'memory.c',
                       'table_chunk.c', 'table_dataset.c', 'table_file.c', 'table_format.c',
                       'table_storage.c', 'threads.c')

# What only programs need.
program_sources = files('hdf5_output.c', 'printable.c', 'safe_file.c', 'stop_signal.c')
