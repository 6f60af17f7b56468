// Bench remakes the tables in docs/performance.md. It builds cmd/pnsm, runs it
// as users do, in turn with what it is compared to, and takes medians:
//
//	go run ./bench [-peer CMD] [-repeat N] [-only SECTION,...] [-quick]
//
// It remakes the tables and plots of docs/papers.md, which are in virtual time:
//
//	go run ./bench -only papers
//
// It also compares this tree with another build of pnsm, such as a release:
//
//	go run ./bench -against PNSM [-repeat N] [-only MODEL,...]
//
// The folder also has Go benchmarks of the same models. CONTRIBUTING.md
// describes both.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"pnsm/internal/show/doctable"
)

// section is a part of the page that can be measured and rewritten by itself.
type section struct {
	name    string
	measure func(*session) ([]doctable.Table, error)
}

var sections = []section{
	{"methods", methods},
	{"choice", choice},
	{"split", split},
	{"mean", rateEquations},
	{"voltage", voltage},
	{"speed", speed},
	{"balancing", balancing},
	{"memory", memory},
	{"auto", auto},
	{"techniques", techniques},
	{"modes", modes},
	{"ensemble", ensemble},
	{"projection", projection},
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

func run(ctx context.Context, c config, root string, stdout, stderr io.Writer) error {
	shelf := &shelf{root: root, cache: c.cache, log: stderr}
	if c.models {
		return shelf.list(ctx, stdout)
	}
	for _, sec := range c.sections {
		if err := checkPage(c.page, sec.name); err != nil {
			return err
		}
	}
	if c.papers {
		return papers(newLab(ctx, shelf, c.quick), c.page, stdout)
	}
	s, err := newSession(ctx, c, shelf, stderr)
	if err != nil {
		return err
	}
	defer s.close()
	if c.against != "" {
		return compare(s, stdout)
	}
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
