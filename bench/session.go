package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"time"

	"pnsm/internal/study/results"
)

const seed = "1"

// session is one invocation: a built pnsm and a folder for its results.
type session struct {
	config
	ctx     context.Context
	shelf   *shelf
	log     io.Writer
	scratch string
	pnsm    string
	// execute is the function of that name, except in tests.
	execute func(ctx context.Context, program string, args ...string) (ended, error)

	mu sync.Mutex
	// digests has the first digest seen of each program, method, model and end time.
	digests map[string]string
}

func newSession(ctx context.Context, c config, shelf *shelf, log io.Writer) (*session, error) {
	scratch, err := os.MkdirTemp("", "pnsm-bench-")
	if err != nil {
		return nil, err
	}
	s := &session{
		config: c, ctx: ctx, shelf: shelf, log: log, scratch: scratch,
		pnsm: filepath.Join(scratch, "pnsm"), execute: execute, digests: map[string]string{},
	}
	if runtime.GOOS == "windows" {
		s.pnsm += ".exe"
	}
	// Building the command, not linking the engine, is what applies default.pgo.
	if _, err := execute(ctx, "go", "build", "-C", shelf.root, "-o", s.pnsm, "./cmd/pnsm"); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *session) close() { _ = os.RemoveAll(s.scratch) }

// ended is what a program leaves: its standard output and its peak memory.
type ended struct {
	stdout    string
	megabytes float64
}

// execute runs a program to its end.
func execute(ctx context.Context, program string, args ...string) (ended, error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &stdout, &stderr, time.Second
	err := cmd.Run()
	if ctx.Err() != nil {
		return ended{}, ctx.Err()
	}
	if err != nil {
		return ended{}, fmt.Errorf("%v: %w\n%s", cmd, err, &stderr)
	}
	return ended{stdout.String(), peakMegabytes(cmd.ProcessState)}, nil
}

// until returns the end time of m's runs, as an argument.
func (s *session) until(m model) string {
	if s.quick {
		return strconv.FormatFloat(m.until*quickShare, 'g', 6, 64)
	}
	return strconv.FormatFloat(m.until, 'g', 12, 64)
}

// simulate returns the job of running m with some flags, given as one string.
func (s *session) simulate(m model, flags string) *job {
	return s.simulateWith(s.pnsm, patience, m, flags)
}

func (s *session) simulateWith(pnsm string, limit time.Duration, m model, flags string) *job {
	file, err := s.shelf.file(s.ctx, m)
	problem := m.name + " --until " + s.until(m)
	j := &job{name: problem + " " + flags}
	j.run = func() (sample, error) {
		if err != nil {
			return sample{}, err
		}
		out, err := os.MkdirTemp(s.scratch, "run")
		if err != nil {
			return sample{}, err
		}
		defer func() { _ = os.RemoveAll(out) }()
		ctx, cancel := context.WithTimeout(s.ctx, limit)
		defer cancel()
		args := []string{"run", file, "--until", s.until(m), "--seed", seed, "--save", "totals", "--quiet", "--out", out}
		start := time.Now()
		process, err := s.execute(ctx, pnsm, append(args, strings.Fields(flags)...)...)
		if err != nil {
			return sample{}, err
		}
		info, err := results.ReadInfo(out)
		if err != nil {
			return sample{}, err
		}
		first := s.firstDigest(pnsm+" "+info.Method+" "+problem, info.Digest)
		if info.Digest != first {
			return sample{}, fmt.Errorf("%s: the digest differs from that of an earlier run", j.name)
		}
		result := sample{info, 1e9 * info.Seconds / float64(info.Events), process.megabytes, time.Since(start)}
		if j.inspect != nil {
			err = j.inspect(out, &info)
		}
		return result, err
	}
	return j
}

// firstDigest returns the digest of a problem's first run, which may be this one.
func (s *session) firstDigest(problem, digest string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, ok := s.digests[problem]; !ok {
		s.digests[problem] = digest
	}
	return s.digests[problem]
}
