// Package units reads physical units and names their dimensions.
//
// The base units are µm, seconds and molecules. A number of molecules is a
// pure number, so a concentration has the dimension 1/µm^3, and a bimolecular
// rate constant µm^3/s. The electrical and thermal ones are mV, pA and kelvins, which
// make nS, nF, GΩ and pC.
package units
