package conformance

import (
	"slices"
	"strings"
	"testing"

	"miniredis/final/internal/resp"
	"miniredis/final/internal/testkit"
)

// Each member has places of its own, and none lies as far from a center as
// another, because Redis leaves the order of equals to chance.
// The names are in capitals, or a mangled command would give a place a twin.
const (
	somePlace = "13.361389,38.115556,PALERMO|15.087269,37.502669,CATANIA|12.4964,41.9028,ROME|13.583333,37.316667,AGRIGENTO|" +
		"13.3614,38.1157,PALERMO|179.9,-16.5,FIJI|-179.7,-16.1,7|-73.97,40.76,MANHATTAN|<longitude>,<latitude>,ROVER"
	geoDetails = "[withdist|withhash|withcoord|asc|desc|count,<zcount>]"
)

var geoFamily = family{
	name: "geo",
	templates: []string{
		"geoadd <geo> " + somePlace + " [" + somePlace + "]", "geoadd <geo> " + somePlace + " [" + somePlace + "]",
		"geoadd <geo> [nx|xx|ch|gt] " + somePlace, "geopos|geohash <geo> [<place>]", "geodist <geo> <place> <place> [<unit>]",
		"geoadd edges 180|-180|0|-0.00001 85.05112878|-85.05112878|0 a ; zscore edges a ; geopos edges a ; geohash edges a",
		"georadius|georadius_ro <geo> <longitude> <latitude> <radius> <unit> " + geoDetails,
		"georadiusbymember|georadiusbymember_ro <geo> <place> <radius> <unit> " + geoDetails,
		"geosearch <geo> frommember,<place>|fromlonlat,<longitude>,<latitude> byradius,<radius>,<unit>|bybox,<radius>,<radius>,<unit> " + geoDetails,
		"geosearch <geo> asc withdist [frommember,<place>|fromlonlat,14,38] [byradius,300,km|bybox,300,90,mi] [any|storedist|count,1]",
		"geosearch <geo> fromlonlat 14 38 byradius 900 km count 100 any",
		"georadius|georadius_ro <geo> 14 38 <radius> km store <geo> [count,2|desc|withhash]",
		"georadiusbymember <geo> <place> <radius> km storedist distances asc ; zrange distances 0 -1 ; del distances",
		"geosearchstore <geo> <geo> frommember <place> bybox <radius> <radius> km [count,2|desc|withdist]",
	},
	values: map[string][2][]string{
		"<geo>":       {{"g1", "g1", "g2"}, {"nowhere"}},
		"<place>":     {{"PALERMO", "CATANIA", "ROME", "FIJI", "7", "ROVER"}, {"ATLANTIS", ""}},
		"<longitude>": {{"13.5", "15.01", "14.2", "179.99", "-70"}, {"180.1", "-inf", "x", "nan"}},
		"<latitude>":  {{"38.2", "37.1", "40.5", "-16.3"}, {"85.06", "inf", "", "1e30"}},
		"<radius>":    {{"1", "100", "200", "500.5", "3000", "150000"}, {"0", "-1", "inf", "x", "1e300"}},
		"<unit>":      {{"km", "km", "m", "mi", "ft"}, {"KM", "yards"}},
	},
	blur: map[string]blurrer{
		"geosearch": unlessSorted, "georadius": unlessSorted, "georadius_ro": unlessSorted,
		"georadiusbymember": unlessSorted, "georadiusbymember_ro": unlessSorted,
	},
}

// unlessSorted is inAnyOrder for a search that asks for no order.
func unlessSorted(args []string, reply resp.Value) resp.Value {
	if slices.ContainsFunc(args, func(arg string) bool { return strings.EqualFold(arg, "asc") || strings.EqualFold(arg, "desc") }) {
		return reply
	}
	return testkit.Sorted(reply, 1)
}

func TestGeoScripts(t *testing.T) {
	const cities = "GEOADD g 2.3522 48.8566 paris -0.1276 51.5072 london 4.3517 50.8503 brussels => :3"
	playScripts(t, map[string]string{
		"places": cities + `
			ZSCORE g paris => "3663832779122514"
			GEOPOS g paris => [["2.35219806432723999" "48.8565995303492997"]]
			GEOHASH g london none => ["gcpvj0e54w0" nil]
			GEODIST g paris london km => "343.6268"
			GEODIST g paris none => nil
			GEOADD g XX CH 2 48 paris 3 49 new => :1
			GEOADD g 181 0 far => -ERR invalid longitude,latitude pair 181.000000,0.000000`,
		"searches": cities + `
			GEOSEARCH g FROMMEMBER paris BYRADIUS 300 km DESC WITHDIST => [["brussels" "264.0499"] ["paris" "0.0000"]]
			GEOSEARCH g FROMLONLAT 2 51 BYBOX 400 200 km ASC => ["london" "brussels"]
			GEORADIUS g 0 51 1000 mi COUNT 1 WITHHASH => [["london" :2163557714838307]]
			GEORADIUSBYMEMBER_RO g london 0 m => ["london"]
			GEORADIUSBYMEMBER g none 1 m => -ERR could not decode requested zset member
			GEORADIUS_RO g 0 51 1 m STORE out => -ERR syntax error`,
		"storing": cities + `
			GEORADIUS g 0 51 250 km STORE out => :1
			GEOHASH out london => ["gcpvj0e54w0"]
			GEOSEARCHSTORE out g FROMMEMBER paris BYRADIUS 400 km STOREDIST => :3
			ZRANGEBYSCORE out 260 270 => ["brussels"]
			GEOSEARCHSTORE out none FROMMEMBER paris BYRADIUS 400 km => :0
			EXISTS out => :0`,
		"across the date line": `
			GEOADD g 179.99 10 west -179.98 10 east
			GEORADIUSBYMEMBER g west 5 km ASC => ["west" "east"]`,
		"wrong type": `
			SET s text
			GEOPOS s a => -WRONGTYPE Operation against a key holding the wrong kind of value
			GEORADIUS s x y z m => -WRONGTYPE Operation against a key holding the wrong kind of value`,
	})
}
