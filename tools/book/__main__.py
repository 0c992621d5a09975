from tools.book.build import main

main()
