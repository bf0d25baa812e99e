from evc.cli import main

main(prog_name="evc")
