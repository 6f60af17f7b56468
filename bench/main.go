// Bench remakes the tables in docs/performance.md. It builds cmd/pnsm, runs it
// as users do, in turn with what it is compared to, and takes medians:
//
//	go run ./bench [-peer CMD] [-repeat N] [-only SECTION,...] [-quick]
//
// The folder also has Go benchmarks of the same models. docs/measuring.md
// describes both.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

// section is a part of the page that can be measured and rewritten by itself.
type section struct {
	name    string
	measure func(*session) ([]table, error)
}

var sections = []section{
	{"speed", speed},
	{"balancing", balancing},
	{"memory", memory},
	{"auto", auto},
	{"techniques", techniques},
	{"ensemble", ensemble},
}

// config is the command line.
type config struct {
	peer     []string
	repeat   int
	sections []section
	quick    bool
	// page is the file to rewrite, or empty.
	page   string
	cache  string
	models bool
}

func main() {
	if os.Getenv(spinVariable) != "" {
		spin()
		return
	}
	root, err := moduleRoot()
	if err != nil {
		fail(2, err)
	}
	c, err := parse(os.Args[1:], root)
	if err != nil {
		fail(2, err)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err = run(ctx, c, root, os.Stdout, os.Stderr)
	stop()
	if errors.Is(err, context.Canceled) {
		fail(130, errors.New("interrupted; the sections that were finished are kept"))
	} else if err != nil {
		fail(1, err)
	}
}

func fail(status int, err error) {
	fmt.Fprintln(os.Stderr, "bench:", err)
	os.Exit(status)
}

func parse(args []string, root string) (config, error) {
	var c config
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	fs := flag.NewFlagSet("bench", flag.ExitOnError)
	peer := fs.String("peer", "", "compare with `CMD`, which gets a network folder and an end time and prints nanoseconds per event")
	only := fs.String("only", strings.Join(names, ","), "measure only these `SECTIONS`")
	fs.IntVar(&c.repeat, "repeat", 0, "take medians of `N` runs (default 3, or 1 with -quick)")
	fs.BoolVar(&c.quick, "quick", false, "make very short runs, to see that all works, and leave docs/performance.md alone")
	fs.StringVar(&c.page, "page", "", "rewrite `FILE` instead of docs/performance.md")
	fs.StringVar(&c.cache, "cache", defaultCache(), "keep generated models and meshes in `DIR`")
	fs.BoolVar(&c.models, "models", false, "only generate the models, and list them")
	if err := fs.Parse(args); err != nil {
		return c, err
	}
	if fs.NArg() > 0 {
		return c, fmt.Errorf("unexpected argument %q; quote a -peer command that has spaces", fs.Arg(0))
	}
	switch {
	case c.repeat < 0:
		return c, errors.New("-repeat must be at least 1")
	case c.repeat == 0 && c.quick:
		c.repeat = 1
	case c.repeat == 0:
		c.repeat = 3
	}
	if c.page == "" && !c.quick {
		c.page = filepath.Join(root, "docs", "performance.md")
	}
	for name := range strings.SplitSeq(*only, ",") {
		i := slices.Index(names, strings.TrimSpace(name))
		if i < 0 {
			return c, fmt.Errorf("-only: there is no section %q; choose from %s", name, strings.Join(names, ", "))
		}
		c.sections = append(c.sections, sections[i])
	}
	if c.peer = strings.Fields(*peer); len(c.peer) > 0 {
		if _, err := exec.LookPath(c.peer[0]); err != nil {
			return c, fmt.Errorf("-peer: %w", err)
		}
	}
	return c, nil
}

func run(ctx context.Context, c config, root string, stdout, stderr io.Writer) error {
	shelf := &shelf{root: root, cache: c.cache, log: stderr}
	if c.models {
		return shelf.list(ctx, stdout)
	}
	// A missing marker should not come to light after the measuring.
	for _, sec := range c.sections {
		if err := checkPage(c.page, sec.name); err != nil {
			return err
		}
	}
	s, err := newSession(ctx, c, shelf, stderr)
	if err != nil {
		return err
	}
	defer s.close()
	for _, sec := range c.sections {
		start := time.Now()
		fmt.Fprintf(stderr, "== %s\n", sec.name)
		tables, err := sec.measure(s)
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			return fmt.Errorf("%s: %w", sec.name, err)
		}
		text := render(tables, c, sec.name)
		fmt.Fprintf(stdout, "## %s\n\n%s\n", sec.name, text)
		if err := rewritePage(c.page, sec.name, text); err != nil {
			return err
		}
		fmt.Fprintf(stderr, "== %s took %v\n", sec.name, time.Since(start).Round(time.Second))
	}
	return nil
}

func moduleRoot() (string, error) {
	out, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "pnsm").Output()
	if err != nil {
		return "", fmt.Errorf("run this inside a clone of pnsm, with go on the PATH: %w", err)
	}
	return strings.TrimSpace(string(out)), nil
}

func defaultCache() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		dir = os.TempDir()
	}
	return filepath.Join(dir, "pnsm-bench")
}
