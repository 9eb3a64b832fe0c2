from reorderkit.cli import main

main()
