package main

import (
	"io"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestAPanicIsAFailureWithoutAStackTrace(t *testing.T) {
	t.Setenv("PNSM_DEBUG", "")
	for name, run := range map[string]func(*cobra.Command, []string) error{
		"direct": func(*cobra.Command, []string) error { panic("broken") },
		"promptly": func(cmd *cobra.Command, _ []string) error {
			_, err := promptly(cmd.Context(), func() (int, error) { panic("broken") })
			return err
		},
	} {
		var stderr strings.Builder
		got := execute(t.Context(), newRoot([]*cobra.Command{{Use: name, RunE: run}}), []string{name}, io.Discard, &stderr)
		if text := stderr.String(); got != exitFailed || !strings.Contains(text, "internal error: broken") || strings.Contains(text, ".go:") {
			t.Errorf("%s: status %d with %q", name, got, text)
		}
	}
}
