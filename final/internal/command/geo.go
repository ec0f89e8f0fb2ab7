package command

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"miniredis/final/internal/geohash"
	"miniredis/final/internal/resp"
	"miniredis/final/internal/store"
)

// Geo returns the commands on places. They have no type of their own: a place is
// a member of a sorted set, whose score is its geohash.
func Geo() Feature {
	return Feature{Commands: append([]Spec{
		{Name: "geoadd", Arity: -5, Flags: Write | Grows, Keys: oneKey, Handler: geoadd,
			Syntax: "key [NX | XX] [CH] longitude latitude member [longitude latitude member ...]", Summary: "Add places, or move them."},
		{Name: "geopos", Arity: -2, Keys: oneKey, Handler: func(c *Call) error { return replyForEachMember(c, replyPosition) },
			Syntax: "key [member [member ...]]", Summary: "Answer the longitude and latitude of places."},
		{Name: "geohash", Arity: -2, Keys: oneKey, Handler: func(c *Call) error { return replyForEachMember(c, replyGeohash) },
			Syntax: "key [member [member ...]]", Summary: "Answer the standard geohashes of places."},
		{Name: "geodist", Arity: -4, Keys: oneKey, Handler: geodist,
			Syntax: "key member1 member2 [M | KM | FT | MI]", Summary: "Answer the distance between two places."},
	}, geoSearchCommands()...)}
}

// GEOADD key [NX | XX] [CH] longitude latitude member [longitude latitude member ...]
//
// It is run and recorded as a ZADD.
func geoadd(c *Call) error {
	var options zaddOptions
	places := c.Args[2:]
	for len(places) > 0 && (Is(places[0], "nx") || Is(places[0], "xx") || Is(places[0], "ch")) {
		options.take(places[0])
		places = places[1:]
	}
	if len(places)%3 != 0 || (options.nx && options.xx) {
		return ErrSyntax
	}
	args := append([][]byte{[]byte("ZADD")}, c.Args[1:len(c.Args)-len(places)]...)
	for place := range slices.Chunk(places, 3) {
		point, err := parsePoint(place)
		if err != nil {
			return err
		}
		args = append(args, resp.AppendFloat(nil, point.Score()), place[2])
	}
	err := addScores(c, args, zaddOptions{})
	if c.changed {
		c.SetEffect(args...)
	}
	return err
}

// GEODIST key member1 member2 [M | KM | FT | MI]
func geodist(c *Call) (err error) {
	unit := 1.0
	if len(c.Args) > 5 {
		return ErrSyntax
	}
	if len(c.Args) == 5 {
		if unit, err = parseUnit(c.Args[4]); err != nil {
			return err
		}
	}
	set, err := readSortedSet(c, c.Args[1])
	if err != nil {
		return err
	}
	from, hasFrom := placeOf(set, c.Args[2])
	if to, hasTo := placeOf(set, c.Args[3]); hasFrom && hasTo {
		replyDistance(c, geohash.Distance(from, to)/unit)
	} else {
		c.Reply.Null()
	}
	return nil
}

func placeOf(set *store.SortedSet, member []byte) (geohash.Point, bool) {
	score, ok := set.Score(member)
	return geohash.At(score), ok
}

func replyPosition(c *Call, set *store.SortedSet, member []byte) {
	if point, ok := placeOf(set, member); ok {
		replyPoint(c, point)
	} else {
		c.Reply.NullArray()
	}
}

func replyGeohash(c *Call, set *store.SortedSet, member []byte) {
	if point, ok := placeOf(set, member); ok {
		text := point.Text()
		c.Reply.Bulk(text[:])
	} else {
		c.Reply.Null()
	}
}

// replyPoint gives 17 decimals, less the zeros at their end.
func replyPoint(c *Call, point geohash.Point) {
	c.Reply.Array(2)
	for _, degrees := range [...]float64{point.Longitude, point.Latitude} {
		var room [32]byte
		text := bytes.TrimRight(strconv.AppendFloat(room[:0], degrees, 'f', 17, 64), "0")
		c.Reply.Decimal(bytes.TrimSuffix(text, []byte(".")))
	}
}

// replyDistance gives four decimals, as a string in RESP3 too.
func replyDistance(c *Call, distance float64) {
	var room [32]byte
	c.Reply.Bulk(strconv.AppendFloat(room[:0], math.RoundToEven(distance*1e4)/1e4, 'f', 4, 64))
}

// parsePoint reads "longitude latitude".
func parsePoint(args [][]byte) (point geohash.Point, err error) {
	if point.Longitude, err = parseScore(args[0]); err != nil {
		return point, err
	}
	if point.Latitude, err = parseScore(args[1]); err == nil && !point.OnMap() {
		pair := strings.NewReplacer("+Inf", "inf", "-Inf", "-inf").Replace(fmt.Sprintf("%f,%f", point.Longitude, point.Latitude))
		err = Error("ERR invalid longitude,latitude pair " + pair)
	}
	return point, err
}

func parseUnit(word []byte) (metres float64, err error) {
	switch {
	case Is(word, "m"):
		return 1, nil
	case Is(word, "km"):
		return 1000, nil
	case Is(word, "ft"):
		return 0.3048, nil
	case Is(word, "mi"):
		return 1609.34, nil
	default:
		return 0, Error("ERR unsupported unit provided. please use M, KM, FT, MI")
	}
}
