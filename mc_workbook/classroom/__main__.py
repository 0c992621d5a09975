from mc_workbook.classroom.command import main

main()
