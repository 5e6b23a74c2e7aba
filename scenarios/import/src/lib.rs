//! Turns SUMO, CityFlow, UTDF and count files into scenarios.
