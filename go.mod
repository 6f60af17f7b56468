module pnsm

go 1.26
