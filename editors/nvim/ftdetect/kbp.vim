autocmd BufRead,BufNewFile *.kbp setfiletype kbp
