package expr

// Arity returns how many arguments a built-in function takes.
func Arity(name string) (least, most int, ok bool) { return 1, MaxNodes, true }

func unknownFunction(name string) error { return errorf("", "unknown function %q", name) }
