package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"pnsm/internal/input"
)

// operands accepts exactly the named arguments, as in operands("MODEL").
func operands(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < len(names) {
			return &input.Error{Cause: names[len(args)] + " is missing", Fix: cmd.UseLine()}
		}
		if len(args) > len(names) {
			return &input.Error{
				Cause: fmt.Sprintf("too many arguments: %s", strings.Join(args, ", ")),
				Fix:   cmd.UseLine() + `; put quotes round a path or value with spaces, as in --until "5 ms"`,
			}
		}
		return nil
	}
}

// explainFlagError rewrites the flag parser's errors as input errors.
func explainFlagError(cmd *cobra.Command, err error) error {
	var invalid *pflag.InvalidValueError
	if errors.As(err, &invalid) {
		e := input.Error{Cause: fmt.Sprintf("%q is not a valid %s", invalid.GetValue(), invalid.GetFlag().Value.Type())}
		var own *input.Error
		if errors.As(err, &own) {
			e = *own
		} else if cause := invalid.Unwrap(); !strings.HasPrefix(cause.Error(), "strconv.") {
			e.Cause = fmt.Sprintf("%q: %v", invalid.GetValue(), cause)
		}
		e.Key = "--" + invalid.GetFlag().Name
		return &e
	}
	var unknown *pflag.NotExistError
	if errors.As(err, &unknown) {
		name := unknown.GetSpecifiedName()
		if letters := unknown.GetSpecifiedShortnames(); letters != "" {
			name, _, _ = strings.Cut(letters, "=") // -seed for --seed
		}
		var known []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, f.Name) })
		if near := input.Nearest(name, known); near != "" {
			return &input.Error{Cause: err.Error(), Fix: "did you mean --" + near + "?"}
		}
	}
	return err
}
