package mesh

import (
	"fmt"
	"slices"
	"testing"
)

// sameGraph has spellings of a path whose second edge is one-way.
var sameGraph = []string{
	"1 2 0.5\n2 -> 10 3\n",
	"# a comment\n10\n2\t10\t3\t0\n\n02 1 .5 # another",
	"\ufefffrom,to,rate,back\r\n1,2,0.5,\r\n2,10,3,0\r\n",
	"sep=;\n\"1\";\"2\";5e-1;;\n2→10;3\n",
	"1 => 2 0.5\n2 => 1 0.5\n2 => 10 3\n10 10 7\n",
}

var badGraphs = map[string]string{
	"":                                  "no edges",
	"a b -1\n":                          "a.txt:1: the rate \"-1\"",
	"a b 1\nb c nan\n":                  "a.txt:2: the rate \"nan\"",
	"a b 0,5\n":                         `the rate "0,5"`,
	"a b 1\na b 2\n":                    "given twice",
	"a b 1\nb a 1\nb c 1\n":             "one way or both",
	"a b 1\nb c\n":                      "rate on every line",
	"My graph\na b 1\n":                 "begin other text with #",
	"a,b,1\nb,c,1,500\n":                "without commas",
	"from,to,rate\na,b,1,500\n":         "the header has 3",
	"from,to,rate\na,b,\n":              "the header has 3",
	"from,to,rate\na,b,n/a\nb,c,1\n":    `the rate "n/a"`,
	"a b fast\nb c 1\n":                 "taken for titles",
	"from,to,rate,length\na,b,1,2\n":    `column 4 is "length"`,
	"rate,from,to\n1,2,3\n":             `column 1 is "rate"`,
	"a 0.5\nb 1.5\n":                    "looks like a rate",
	"%%MatrixMarket matrix\n2 2 1\n1 2": "not an edge list",
}

func TestGraphSpellings(t *testing.T) {
	for _, text := range sameGraph {
		m := must(buildGraph("a.txt", []byte(text)))
		if got, want := fmt.Sprint(ratesOf(m.Whole(), Voronoi), m.Warnings()), "{[0 1 3 3] [1 0 2] [0.5 0.5 3]} []"; got != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
		if _, to := m.Adjacent(); !slices.Equal(to, []int32{1, 0, 2, 1}) {
			t.Errorf("%q gives the neighbours %v", text, to)
		}
	}
}

func TestBadGraphs(t *testing.T) {
	for text, want := range badGraphs {
		_, err := buildGraph("a.txt", []byte(text))
		refused(t, err, want)
	}
}

func TestGraphVerticesAreRegions(t *testing.T) {
	m := must(buildGraph("a.txt", []byte("soma axon\naxon tip\nglia\n")))
	warned(t, m, "with vertex glia")
	if got := must(m.Region("axon")).Shares(); !slices.Equal(got, []float64{0, 1, 0, 0}) {
		t.Errorf("axon has the shares %v", got)
	}
	near(t, "a rate", ratesOf(m.Whole(), Voronoi, Zone{m.Whole(), 4}).between(2, 1), 4, 0)
	_, err := m.Region("axom")
	refused(t, err, `did you mean "axon"`)
}
