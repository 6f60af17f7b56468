package meshfile

import (
	"path/filepath"

	"pnsm/internal/input"
)

// Read parses the mesh at path.
func Read(path string) (*File, error) {
	raw, err := input.ReadFile(path)
	if err != nil {
		return nil, err
	}
	f, err := readGmsh(path, raw)
	if err != nil {
		return nil, err
	}
	f.Paths = []string{path}
	return f, f.finish(path)
}

func baseName(path string) string { return filepath.Base(path) }
