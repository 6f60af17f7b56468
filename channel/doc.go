// Package channel carries messages between LPs, without locks. It serves
// package engine.
//
// Each ordered pair of LPs has a single-producer, single-consumer link. An LP
// reaches its links through Ports, which also remember what went each way: that
// is what aggregated anti-messages, GVT and migration need (Lindén et al., 2018,
// sections 3.2 and 4).
//
// A Hub and its Ports belong to one LP and are not safe for concurrent use.
package channel
