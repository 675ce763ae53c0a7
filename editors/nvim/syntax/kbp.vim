syntax keyword kbpKeyword agent agents all and any break choose def drop else environment exists extends false for forall from goal group hides horizon if iff implies in initially maybe not observes or others param proc program receives send spec then time to true type var wait where while xor
syntax keyword kbpContextual B C CB D E EB EF F G K Kw M X abs announce arrived as bool const count delay deliver fair family forge halt kept last left let library max message min odd of old on once pause prev receipt right semantics set since sum times track union until use view when
syntax match kbpNumber "\<\d\+\>"
syntax match kbpLabel "\[\@1<=\k\+\ze\%(\[\k\+\]\)*\s*:=\@!"
syntax region kbpString start=+"+ end=+"+ oneline
syntax match kbpComment "//.*"
syntax region kbpComment start="/\*" end="\*/"

highlight default link kbpKeyword Keyword
highlight default link kbpContextual Function
highlight default link kbpNumber Number
highlight default link kbpLabel Label
highlight default link kbpString String
highlight default link kbpComment Comment

let b:current_syntax = "kbp"
