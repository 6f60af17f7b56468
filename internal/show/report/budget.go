package report

// How much a report holds.
const (
	// sizeLimit is the most bytes that a report may have, so that it can be mailed.
	sizeLimit = 19_000_000
	// mostDivisor bounds how far the budgets are cut to meet sizeLimit. Beyond
	// it, what is too large is something that they do not govern.
	mostDivisor = 64

	// These count numbers, not bytes, and share out sizeLimit. The mesh view gets
	// the most, as it has a value for every cell, species and frame.
	viewValues      = 6_000_000
	partitionValues = 2_000_000
	voltageValues   = 1_500_000 // of four bytes each
	kymographValues = 1_000_000
	totalsValues    = 300_000
	sweepValues     = 600_000 // a sweep has no mesh to share with
	sweepPoints     = 20_000  // each also costs its labels and its link
	timelineSamples = 20_000  // over all LPs; each is a JSON object

	// These bound samples by what a picture's pixels can tell apart.
	totalsRows      = 3000 // the page's width, on a dense screen
	sweepRows       = 500  // half the page's width
	timelineLength  = 240  // the same, at two pixels each
	kymographFrames = 1000 // one to a column of pixels
	mostSlabs       = 256  // one to a row of pixels
	viewFrames      = 600  // the length of the time slider

	// These keep menus, legends and tables short enough to use.
	totalsNames  = 500
	viewSpecies  = 100
	shownLPs     = 256
	nameLength   = 200
	mostRegions  = 32
	listedRows   = 2000
	listedLength = 1000

	// sizeRounding is the relative difference of two sums of sizes that is taken for none.
	sizeRounding = 1e-9

	// unevenSteps is how many times as long as the first a step between samples must
	// be for the page to offer a logarithmic axis of time.
	unevenSteps = 1.5

	// fewestFrames is the number of samples kept before detail in space is.
	fewestFrames = 24
	// mostCells is what 16-bit cell numbers allow. A volume mesh gets half as
	// many, since it has six elements for each.
	mostCells = 1 << 16
	// A graph is drawn as a ring up to ringVoxels, and beyond that as a grid,
	// whose cells are then larger.
	ringVoxels = 150

	// readValues bounds the counts read for one picture, and so the time taken.
	readValues = 100_000_000
	// heldRows bounds the samples read into memory. Half of it is still more than
	// any picture shows.
	heldRows = 4 * totalsRows
)
