//! The words of headings and cells, in English, French, Spanish, Portuguese and German.
//!
//! They are in lower case, with no accents. A plural in -s or -es need not be listed. A word that
//! ends in `?` is also part of names, as Long is of Long Island, so it counts only among known words.

/// What a word is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) enum Sense {
    Year,
    Season,
    Date,
    Month,
    Day,
    /// An occasion within a year.
    Visit,
    Clock,
    /// It can only mean a number of animals.
    Count,
    /// A count, or the number by which something is known.
    Number,
    Total,
    /// A figure that may stand for abundance.
    Figure,
    /// What a model makes of the counts.
    Fitted,
    /// One of the things that are counted of a species.
    Class,
    Animal,
    Species,
    /// A name that is not in Latin, or a code.
    Vernacular,
    Genus,
    /// A rank above the genus.
    Rank,
    Place,
    /// A piece of a site, which is seldom a population.
    Part,
    /// A column that says what was counted.
    Kind,
    Sex,
    Unit,
    Method,
    Observer,
    Se,
    Sd,
    Cv,
    Variance,
    Lower,
    Upper,
    Interval,
    Least,
    Most,
    Latitude,
    Longitude,
    /// Something else that is measured.
    Covariate,
    Id,
    /// What one animal or plant is known by.
    Mark,
    Name,
    /// A name that is no longer used.
    Former,
    Remark,
    /// Where a row came from, or when it was entered.
    Source,
    /// It changes nothing.
    Filler,
}

pub(super) const WORDS: &[(Sense, &str)] = &[
    (Sense::Year, "year yr yyyy annee an? ano anio anno jahr jaar y? time? tiempo"),
    (
        Sense::Season,
        "season saison temporada estacao epoca winter? hiver invierno inverno summer? spring? \
         autumn fall? campagne campana verao verano primavera outono otono seca? chuvosa",
    ),
    (Sense::Date, "date fecha data? datum datetime timestamp"),
    (Sense::Month, "month mois mes monat mon? mo? mm? mth"),
    (Sense::Day, "day? jour dia tag? dd? doy yday jday julian jdate ordinal dy?"),
    (
        Sense::Visit,
        "visit visite visita besuch begehung durchgang round? passage replicate replica rep? repeat \
         survey session occasion event week semaine semana woche wk period periode periodo pentad \
         quarter trip cruise flight sample sampling muestreo pass? walk? night",
    ),
    (Sense::Clock, "time? hour heure hora horario horaire uhrzeit zeit"),
    (
        Sense::Count,
        "count counted cnt ct? abundance abund abun abondance abundancia abundanz estimate estimated \
         est? estimation estime estimacion estimado estimativa schatzung effectif eff? comptage \
         denombrement conteo recuento censo contagem anzahl bestand zahlung census individual ind? \
         indiv individu individuo individuen population? pop? popn popvalue popsize poblacion \
         populacao quantity qty quantite cantidad quantidade tally escapement stock nhat size? seen? \
         sighting ejemplar exemplare observation?",
    ),
    (Sense::Number, "number num nr? no? n? nb? nbr nbre nombre numero nro zahl nummer howmany"),
    (Sense::Total, "total tot? totaux totale sum? somme suma soma summe gesamt insgesamt all?"),
    (
        Sense::Figure,
        "value valeur valor wert mean? median average avg moyenne media? mediana mittel mittelwert \
         index indice density densite densidad densidade dichte cpue cpe ssb biomass catch capture caps? return? \
         mode? amount frequency freq peak? hat?",
    ),
    (Sense::Fitted, "hat? fit? fitted pred? predicted smoothed modelled modeled"),
    (
        Sense::Class,
        "adult adulte adulto ad? juvenile juv juvenil subadult immature young? jeune joven jovem \
         jungtiere alttiere calf calve pup nonpup cub chick poussin pollo pollue filhote kuken \
         fledgling fledged egg oeuf huevo ovo eier larva larvae nest? nid nido ninho nester pair \
         couple pareja casal casai paar paare brutpaare bp? male female femelle macho hembra femea \
         mannchen weibchen bull? cow? ewe ram? lamb? yearling fawn spawner redd smolt fry? parr jack? \
         hatchling burrow territory territorie territoire revier reviere pack? meute manada rudel \
         breeder breeding nesting clutch brood aon aob aos aot carcass dead? live? alive seedling \
         flowering seed stem cria weaner recruit foal tadpole form morph masses eggmass eggmasses",
    ),
    (
        Sense::Animal,
        "animal bird fish mammal oiseau oiseaux ave? vogel poisson pez peces peixe fisch tier tiere \
         animais animaux plant amphibian reptile insect rodent raptor wader waterbird seabird albatross alligator antelope auk auklet avocet baboon badger bat bear beaver bee \
         beetle bison bittern blackbird boar bobcat booby boobie buffalo bunting bustard butterfly \
         butterflie buzzard caribou chamois cheetah chimpanzee chinook chum cod coho condor coot \
         cormorant cougar coyote crab crane crayfish crocodile crow cuckoo curlew deer dolphin dove \
         dragonfly duck dugong dunlin eagle eel egret eider eland elephant elk falcon finch flamingo \
         flycatcher fox frog fulmar gannet gazelle giraffe goat godwit goose geese gorilla grebe \
         grouse guillemot gull hare harrier hartebeest hawk heron hippo hyena ibex ibis impala jackal \
         jaguar kangaroo kestrel kite kittiwake koala kob kudu lapwing lark lemming lemur leopard \
         lion lizard lobster lynx mallard manatee marten merganser mink monarch monkey moose moth \
         mouse mice murre muskox mussel newt orchid oryx osprey otter owl oystercatcher parrot \
         partridge pelican penguin petrel pheasant pigeon pintail pipit plover pochard porpoise \
         pronghorn ptarmigan puffin puma quail rabbit rat raven razorbill redshank reindeer rhino \
         salamander salmon sandpiper scaup scoter seal shag shark shearwater sheep shelduck \
         shoveler shrew shrike skua skylark snail snake snipe sockeye sparrow spoonbill squirrel \
         starling steelhead stork sturgeon swallow swan teal tern thrush tiger tit toad tortoise \
         trout turtle vole vulture walrus warbler warthog waterbuck whale wigeon wildebeest wolf \
         wolve wolverine woodpecker wren zebra baleine bouquetin canard cerf chevreuil cigogne \
         goeland isard lievre loup loutre manchot oie ours papillon phoque renard sanglier saumon \
         sterne tortue aguila ballena buitre ciervo conejo cormoran flamenco gaviota guanaco lince \
         lobo oso pato pinguino tortuga vicuna zorro baleia onca pinguim tartaruga adler biber \
         ente fuchs gans ganse hase hirsch kormoran kranich luchs reh robbe robben seehund seehunde \
         storch storche wolfe aigle aigrette becasseau bruant busard chardonneret chouette durbec \
         faucon fauvette foulque grive hibou hirondelle jaseur mesange mouette pinson pouillot roselin \
         sarcelle sizerin tarin anade cerceta focha garza halcon garca meise mowe reiher specht",
    ),
    (
        Sense::Species,
        "species specie sp? spp spec espece especie art? arten artname taxon taxa taxonomic \
         scientific scientifique cientifico wissenschaftlicher sci sciname binomial binomen latin \
         subspecies aou euring organism",
    ),
    (
        Sense::Vernacular,
        "common comun comum commun vernacular vernaculaire english deutscher alpha",
    ),
    (Sense::Genus, "genus genre genero gattung"),
    (Sense::Rank, "family famille familia familie order ordre orden phylum kingdom guild rank"),
    (
        Sense::Place,
        "site sitio sito location loc locality localite localidad localidade locale local lieu lugar \
         place ort standort fundort gebiet flache probeflache colony colonie colonia kolonie rookery \
         rookerie roost haulout lek island isl ile ilot isla ilha insel plot placette parcelle \
         parcela transect transecto transekt circuit trilha route ruta station estacion estacao stn point punto ponto herd \
         troupeau park parc parque reserve reserva refuge lake lac lago laguna lagoa see? river \
         riviere rio fluss stream creek tributary trib watershed basin bassin cuenca bay baie bahia \
         beach plage playa praia strand cave grotte cueva gruta hohle quartier hibernaculum pond \
         etang pool marsh wetland humedal reef forest foret bosque wald mountain massif valley rock \
         cape area? aire zone zona sector secteur setor stratum strata estrato block grid square \
         carre region regiao regione province provincia state estado county district distrito \
         departement departamento commune municipio municipality gemeinde kreis landkreis bundesland \
         kanton country pays pais land? territorio subregion subpopulation subpop population? pop? poblacion \
         stock camp ranch estuary gmu wmu dau waterbody circle np sanctuary conservancy hill moor",
    ),
    (
        Sense::Part,
        "section segment stop subplot subsite quadrat quad trap cluster group grp groupe grupo gruppe \
         flock pod part partie parte abschnitt reach tramo troncon chamber room net? band side",
    ),
    (
        Sense::Kind,
        "type tipo typ kind class classe clase klasse category categorie categoria kategorie stage \
         stade estadio stadium lifestage age edad idade alter variable metric measure measurement \
         parameter origin what run?",
    ),
    (Sense::Sex, "sex sexe sexo geschlecht gender"),
    (Sense::Unit, "unit unite unidad unidade einheit"),
    (Sense::Method, "method methode metodo methodology protocol protocole protocolo platform gear"),
    (
        Sense::Observer,
        "observer obs? observateur observador beobachter surveyor recorder recorded counter crew team",
    ),
    (Sense::Se, "se? sem? stderr error err erreur erro fehler standardfehler ee?"),
    (Sense::Sd, "sd stdev stddev std deviation dev? ecart desviacion desvio standardabweichung"),
    (Sense::Cv, "cv"),
    (Sense::Variance, "variance var? varianza variancia varianz"),
    (
        Sense::Lower,
        "lower? low? lo? lwr lcl lci lcb ll? lb? bas? basse inf inferieur inferieure inferior unten \
         untere unteres untergrenze l?",
    ),
    (
        Sense::Upper,
        "upper? high? hi? upr up? ucl uci ucb ul? ub? haut? haute sup superieur superieure superior \
         oben obere oberes obergrenze u? hci",
    ),
    (
        Sense::Interval,
        "ci cl ic ki cri bci hpd hdi conf confidence confiance confianza credible interval intervalle \
         intervalo limit limite lim bound borne grenze quantile percentile q? p? pctile",
    ),
    (Sense::Least, "min? minimum minimo mini? nmin"),
    (Sense::Most, "max? maximum maximo maxi? nmax highest"),
    (Sense::Latitude, "lat? latitude latitud breite northing y? ycoord"),
    (Sense::Longitude, "lon? long? lng longitude longitud easting x? xcoord"),
    (
        Sense::Covariate,
        "effort esfuerzo esforco aufwand duration duree minute temperature temp temperatura \
         temperatur rainfall rain? precipitation precip ppt pluie lluvia chuva niederschlag snow? \
         wind? cloud weather visibility depth profondeur profundidad elevation elev altitude altitud \
         alt? length longueur weight poids peso mass distance dist km km2 ha? m2 hectare surface \
         superficie area? rate ratio percent pct perc proportion prop probability prob survival \
         growth lambda change trend log ln sst ndvi nao pdo severity cover tide salinity width \
         height speed accuracy precision uncertainty quality score harvest harvested kill killed \
         culled mortality productivity success hour utm coverage flow discharge humidity baro \
         pressure coord coordinate ph? tp? tn? oxygen chlorophyll turbidity conductivity secchi \
         richness svl diameter masse wing aile distancia rhat neff ess? voucher \
         evenness diversity direction? degree? azimuth? spd",
    ),
    (Sense::Id, "id code cd? key codigo cod? identifier identifiant uuid guid fid objectid"),
    (Sense::Mark, "tag? ring? pit? bague anilla anilha microchip transponder"),
    (Sense::Name, "name nom nombre nome label libelle"),
    (Sense::Former, "old? former previous alias ancien antiguo antigo anterior fruher fruherer"),
    (
        Sense::Remark,
        "note comment remark remarque commentaire observacion observaciones comentario nota \
         observacoe bemerkung bemerkungen kommentar description",
    ),
    (
        Sense::Source,
        "source reference ref? citation author auteur fuente fonte quelle doi url report modified \
         created updated submitted entered edited identified license publication",
    ),
    (
        Sense::Filler,
        "of the de du des d la le del da do der die und and et e per par por in en a by with annual \
         yearly annuel anual raw corrected adjusted adj observed final best \
         standard decimal verbatim start end wild natural active occupied present actual calendar \
         specific",
    ),
];
