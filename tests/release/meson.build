# What release 1.0.0 promised: see Compatibility in docs/deployment.md.
if not meson.can_run_host_binaries()
  subdir_done()
endif

clients = {}
client_programs = []
# The client gives its options by position, and so leaves out those that later releases append.
foreach name, header : {'OLD': include_directories('../fixtures/1.0.0'), 'RECOMPILED': public_include}
  client = executable('client-' + name.to_lower(), 'client.c', include_directories: header,
                      c_args: '-Wno-missing-field-initializers',
                      link_with: libsvms.get_shared_lib())
  clients += {'SVMS_@0@_CLIENT'.format(name): client.full_path()}
  client_programs += client
endforeach
test('release-library', python, args: ['-B', '-m', 'pytest', '-q', files('test_library.py')],
     env: clients, depends: client_programs, suite: 'release')

# These expect the default table.
if build_offline and get_option('table') == ''
  test('release-commands', python, args: ['-B', '-m', 'pytest', '-q', files('test_commands.py')],
       env: {'SVMS_ONLINE': svms_online.full_path(), 'SVMS_OFFLINE': svms_offline.full_path()},
       depends: [svms_online, svms_offline, default_table], suite: 'release', timeout: 300)
endif
