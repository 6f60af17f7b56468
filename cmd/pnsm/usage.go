package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"pnsm/internal/base/input"
)

// This file explains mistakes in a command line.

// otherWords gives, for our commands and flags, what other programs call them.
// They are suggested and never accepted, so that each thing has one name.
var otherWords = map[string][]string{
	"run":     {"simulate", "sim", "start", "solve"},
	"check":   {"validate", "info", "describe"},
	"resume":  {"continue", "restart", "extend"},
	"example": {"init", "new", "demo"},
	"report":  {"plot", "view", "show"},
	"until":   {"time", "end", "stop", "duration", "tmax", "tend"},
	"every":   {"dt", "step", "interval", "sample"},
	"threads": {"j", "n", "jobs", "cores", "cpus", "np", "workers"},
	"method":  {"solver", "algorithm"},
	"force":   {"overwrite"},
	"set":     {"param", "parameter"},
	"out":     {"dir", "folder"},
}

// meant returns the one of known that a word was most likely meant to be, or "".
func meant(word string, known []string) string {
	for _, name := range known {
		if slices.Contains(otherWords[name], word) {
			return name
		}
	}
	if len(word) == 1 { // as in -o for --out
		if i := slices.IndexFunc(known, func(name string) bool { return name[0] == word[0] }); i >= 0 {
			return known[i]
		}
	}
	return input.Nearest(word, known)
}

// knownCommand refuses arguments to a command that only groups others.
func knownCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, c := range cmd.Commands() {
		names = append(names, c.Name())
	}
	e := &input.Error{Cause: fmt.Sprintf("unknown command %q", args[0]), Fix: "use one of " + strings.Join(names, ", ")}
	if info, err := os.Stat(args[0]); err == nil && !info.IsDir() && !cmd.HasParent() {
		e.Fix = "to simulate this model: pnsm run " + shellWord(args[0])
	} else if near := meant(args[0], names); near != "" {
		e.Fix = fmt.Sprintf("did you mean %s %s?", cmd.CommandPath(), near)
	}
	return e
}

// group makes a command that only groups others refuse an unknown one. Left to
// itself, cobra would print the help and report success.
func group(cmd *cobra.Command) {
	cmd.Args = knownCommand
	cmd.Run = func(cmd *cobra.Command, _ []string) { _ = cmd.Help() }
}

// knownTopic refuses help on a command that does not exist.
func knownTopic(help *cobra.Command, args []string) error {
	if topic, rest, err := help.Root().Find(args); err == nil && topic.HasSubCommands() {
		return knownCommand(topic, rest)
	}
	return nil
}

// operands accepts exactly the named arguments, as in operands("MODEL").
func operands(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < len(names) {
			return &input.Error{Cause: names[len(args)] + " is missing", Fix: cmd.UseLine()}
		}
		if len(args) == len(names) {
			if i := slices.Index(args, ""); i >= 0 {
				return &input.Error{Cause: names[i] + " is empty", Fix: unsetVariable}
			}
			return nil
		}
		for _, arg := range args {
			if name := strings.TrimLeft(arg, "–—−-"); name != arg && cmd.Flags().Lookup(name) != nil {
				return &input.Error{Cause: arg + " starts with a typeset dash", Fix: "type two hyphens: --" + name}
			}
		}
		return &input.Error{
			Cause: fmt.Sprintf("too many arguments: %s", strings.Join(args, ", ")),
			Fix:   cmd.UseLine() + `; put quotes round a path or value with spaces, as in --until "5 ms"`,
		}
	}
}

const unsetVariable = "give a value; in a script, see that its variable is set"

// checkTextFlags refuses text that the flag parser accepts and nobody means:
// --mesh "$UNSET" would run the model's own mesh, and --out --force would make
// a folder called --force.
func checkTextFlags(cmd *cobra.Command, _ []string) (err error) {
	cmd.Flags().Visit(func(f *pflag.Flag) {
		switch value := f.Value.String(); {
		case f.Value.Type() != "string":
		case value == "":
			err = &input.Error{Key: "--" + f.Name, Cause: "the value is empty", Fix: unsetVariable}
		case strings.HasPrefix(value, "--"):
			err = missingValue(f)
		}
	})
	return err
}

func missingValue(f *pflag.Flag) error {
	placeholder, _ := pflag.UnquoteUsage(f)
	return &input.Error{Key: "--" + f.Name, Cause: "the value is missing", Fix: fmt.Sprintf("write --%s %s", f.Name, placeholder)}
}

// explainFlagError rewrites the flag parser's errors as input errors.
func explainFlagError(cmd *cobra.Command, err error) error {
	if missing, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return missingValue(missing.GetFlag())
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return invalidValue(invalid)
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	if cmd.HasSubCommands() && cmd.Flags().NArg() > 0 { // the command is at fault, not its flag
		return knownCommand(cmd, cmd.Flags().Args())
	}
	name, dashes := unknown.GetSpecifiedName(), "--"
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		name, _, _ = strings.Cut(letters, "=") // -seed for --seed
		dashes = "-"
	}
	return &input.Error{Cause: "unknown flag " + dashes + name, Fix: flagFix(cmd, name)}
}

func invalidValue(invalid *pflag.InvalidValueError) error {
	flag, value := invalid.GetFlag(), invalid.GetValue()
	if strings.HasPrefix(value, "--") {
		return missingValue(flag)
	}
	e := input.Error{Cause: fmt.Sprintf("%q is not a valid %s", value, flag.Value.Type())}
	if own, ok := errors.AsType[*input.Error](invalid); ok {
		e = *own
	} else if cause := invalid.Unwrap(); !strings.HasPrefix(cause.Error(), "strconv.") {
		e.Cause = fmt.Sprintf("%q: %v", value, cause)
	}
	e.Key = "--" + flag.Name
	return &e
}

// flagFix says what to do about a flag that cmd does not take, or returns "".
func flagFix(cmd *cobra.Command, name string) string {
	var known, takers []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, f.Name) })
	for _, c := range cmd.Root().Commands() {
		if c.Flags().Lookup(name) != nil {
			takers = append(takers, c.Name())
		}
	}
	switch {
	case len(takers) == 0 || slices.Contains(known, name):
		if near := meant(name, known); near != "" {
			return "did you mean --" + near + "?"
		}
		return ""
	case cmd.Name() == "resume" && slices.Contains(takers, "run"):
		return "a resumed run keeps its folder, model, method, tolerance, step, seed and samples; pnsm run DIR --" + name + " starts a changed one"
	}
	return "it belongs to pnsm " + strings.Join(takers, ", ")
}
