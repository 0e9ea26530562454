//! What `/sparql` says of itself, in the terms of SPARQL 1.1 Service Description.

use crate::model::ns;
use crate::reason::View;
use crate::sparql::{FUNCTIONS, SPLIT};

/// The description, as a query that constructs it: so it comes in every format that an answer does.
pub(super) fn description(root: &str, view: View) -> String {
    let functions: Vec<_> =
        FUNCTIONS.iter().map(|(name, _)| format!("<{}{name}>", ns::DS)).chain([format!("<{SPLIT}>")]).collect();
    // Domains and ranges are not applied, so the inferred view cannot claim the RDFS regime.
    let regime = if view == View::Stated { "ent:Simple".to_owned() } else { format!("<{}view:{view}>", ns::DS) };
    format!(
        "PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
        PREFIX ent: <http://www.w3.org/ns/entailment/>
        PREFIX format: <http://www.w3.org/ns/formats/>
        CONSTRUCT {{
            [] a sd:Service ;
                sd:endpoint <{root}sparql> ;
                sd:supportedLanguage sd:SPARQL11Query ;
                sd:feature sd:UnionDefaultGraph ;
                sd:defaultEntailmentRegime {regime} ;
                sd:extensionFunction {} ;
                sd:resultFormat format:SPARQL_Results_JSON, format:SPARQL_Results_XML, format:SPARQL_Results_CSV,
                    format:SPARQL_Results_TSV, format:Turtle, format:RDF_XML, format:N-Triples, format:N-Quads,
                    format:TriG, format:JSON-LD ;
                sd:defaultDataset [ a sd:Dataset ; sd:defaultGraph [ a sd:Graph ] ] .
        }} WHERE {{}}",
        functions.join(", ")
    )
}
