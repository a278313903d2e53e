# The package lies beside the table, and the installed command finds it by the same relative path.
configure_file(input: 'svms-plot', output: 'svms-plot',
               configuration: {
                 'PACKAGES': import('fs').parent('/'.join(installed_table)) / 'python'},
               install_dir: get_option('bindir'), install_mode: 'rwxr-xr-x')
install_man('svms-plot.1')
