# The words of headers, for `init`. Case, accents, spaces and punctuation do not matter, and earlier words are likelier.
#
# A header fits if it is one of an entry's words with nothing else but units, the words of `any`, and the entry's own
# words under `with`. Words under `alone` fit only as the whole header. The column's values must fit too.
any:
  en: survey, sample, sampling, sampled, fished, fishing, electrofishing, efishing, ef, of, the, field
  fr: de, du, des, la, le, pêche, opération, prélèvement
  no: elfiske, fiske
  sv: provfiske
  fi: koe, kalastus
  es: del, muestreo, pesca
site:
  en: site, station, stn, sta
  fr: point de prélèvement
  no: stasjon, lokalitet, lok
  sv: lokal, lokalnam
  fi: koeala, koealan, koekalastusala, koekalastusalan, asema
  is: stöð, stöðvar, staður
  es: estación, sitio, localidad, punto
  with: id, code, no, nr, num, number, ref, name, key, label, unique, monitoring, fish, numéro, nom, libellé, navn, namn,
    nummer, kode, kod, nimi, numero, tunnus, nafn, nombre, código
place:
  en: location, locality, loc, reach, section, sect, segment, transect, plot, subsite, local name
  fr: lieu, lieu-dit, secteur, tronçon, parcelle
  no: sted, strekning
  sv: plats, sträcka
  fi: paikka, koski
  es: tramo, lugar, sector
  with: id, code, no, nr, num, number, name, named, stream, river, site, study, nom, navn, namn, nimi, nombre
water:
  en: stream, river, waterbody, water, creek, burn, brook, tributary, trib, watercourse
  fr: rivière, cours d'eau, ruisseau, entité hydrographique
  no: elv, elve, vassdrag, bekk, vandløb
  sv: vattendrag, älv, vdragnam
  fi: joki, vesistö, uoma
  is: vatnsfall, á
  es: río, arroyo, cauce
  with: id, code, name, nom, libellé, navn, namn, nummer, nr, nimi, nombre
unit:
  en: unit, habitat, mesohabitat, channel unit
  fr: faciès, unité
  with: id, no, num, number, type, habitat, code
# Rows of one sample may differ in one of these.
kind:
  en: size, size class, size group, size category, origin, sex, clip, fin clip, adipose, rearing, wild, hatchery,
    disposition, fate
  fr: origine, sexe, classe de taille, type lot
  no: opprinnelse, kjønn, størrelse
  sv: ursprung, kön, storlek
  fi: alkuperä, sukupuoli, koko
  is: uppruni, kyn
  es: origen, sexo, tamaño
  with: fish, type, code, status
name:
  alone: name, id, code, label, nom, navn, namn, nimi, nafn, nombre
visit:
  en: visit, event, survey, sample, collection, effort, occasion, operation
  fr: visite, échantillon
  no: feltoperasjon
  sv: fiske
  es: visita, muestra
  with: id, code, no, nr, num, number, key, seq, site, numéro
season:
  en: season, period, bout, round, session, trip
  fr: saison, campagne
  no: sesong, årstid
  sv: säsong
  es: temporada, campaña
  with: id, no, num, number, name
date:
  en: date, datetime
  no: dato
  sv: datum, fiskedat
  fi: pvm, päivämäärä, pyyntipäivä, pyyntipvm, kalastuspäivä
  is: dagsetning, dags
  es: fecha
  with: visit, event, time, start, collection, collected, collect, capture, surveyed, pass, begin, obs, observation
year:
  en: year, yr
  fr: année
  no: år, årstall, aar
  fi: vuosi
  es: año
  alone: an, yyyy
  with: event, date, visit, capture, collection
month:
  en: month, mon, mo
  fr: mois
  no: måned
  sv: månad
  fi: kuukausi
  is: mánuður
  es: mes
day:
  en: day
  fr: jour
  no: dag
  fi: päivä
  is: dagur
  es: día
species:
  en: species, common name, taxon, scientific name, latin name, spp, sp, spec, fish name, fish code, fish type
  fr: espèce, espèces, nom commun, nom latin
  no: art, fiskeart
  sv: fiskart
  fi: laji, kalalaji
  is: tegund, fisktegund
  es: especie, especies
  with: name, code, id, fish, common, latin, scientific, abbr, alternatif, taxon, nom, navn, namn, kode, nombre
lifestage:
  en: lifestage, stage, age class, age group, size class, size group
  fr: stade, classe d'âge
  no: stadium, livsstadium, aldersgruppe, aldersklasse
  sv: åldersklass, åldersgrupp
  fi: ikäryhmä, ikäluokka
  is: aldurshópur
  es: estadio, clase de edad, etapa
  with: life, history, fish, vie, code
age:
  en: age
  no: alder
  sv: ålder
  fi: ikä
  is: aldur
  es: edad
  with: fish, river, scale, assigned, estimated, smart, years, tilordnet, avlest, lengde, skjell
pass:
  en: pass, run, sweep, shock, haul, removal, depletion
  fr: passage, balayage, passe
  no: omgang, omg, runde, overfiske
  sv: omgång, utfiske
  fi: kalastuskerta, kerta, poistopyynti, pyyntikerta
  is: yfirferð, umferð
  es: pasada, pase
  with: no, nr, num, number, id, numéro, haul, pass, capture
passes:
  en: passes, runs, sweeps, pass count, run count, npass, numpass
  fr: passages, nombre de passage
  no: omganger, antall omgang
  sv: utfisken, antutfis, omgångar
  fi: kalastuskerrat, kalastuskertoja
  is: yfirferðir, fjöldi yfirferða
  es: pasadas
  with: no, nr, nb, num, number, total, nombre, antall, antal, número
count:
  en: count, catch, caught, captured, number of fish, no of fish, num fish, n fish, total number, total fish, quantity,
    qty, individuals, tally, frequency of fish
  fr: effectif, effectifs, nombre, captures
  no: antall, fangst
  sv: antal, fångst
  fi: lukumäärä, kpl, lkm, saalis, yksilömäärä
  is: fjöldi
  es: capturas, ejemplares, individuos, cantidad
  alone: number, n, no, num, nb, fish, total, abundance, número, freq, cpue, ia, ias
  with: fish, total, no, num, number, individual, raw, lot, poissons, fisk, individer, número
# Fish that were counted beside those that were measured.
unmeasured:
  en: unmeasured, not measured, plus count, bulk count, batch count, additional count, extra count, additional fish
  fr: non mesurés
  no: ikke målt
  sv: ej mätta
  es: no medidos
  with: fish, no, num, number, n, count, total, nombre, nb, antall, antal
measured:
  en: measured
  fr: mesurés
  no: målt
  sv: mätta
  es: medidos
  with: fish, no, num, number, n, count, total, nombre, nb, antall, antal
fish_length:
  en: fork length, total length, fish length, standard length, body length, length class, length bin, size bin,
    size class, length group, inch group, inch class, fl, tl, forkl, fork
  fr: taille, longueur fourche, longueur à la fourche, longueur totale, lf
  no: lengde total, lengde gaffel, fiskelengde, totallengde, gaffellengde
  sv: fisklängd, totallängd, längdklass
  fi: kokonaispituus, pituusluokka
  es: talla, longitud furcal, longitud total
  with: fish, mean, avg, average, individual, individu, length, moyenne
length:
  en: site length, reach length, section length, stream length, station length, survey length, sample length,
    fished length, length fished, length sampled, ef length, unit length, transect length, segment length, distance
  fr: longueur station, longueur de la station, longueur pêchée, linéaire
  no: stasjon lengde, stasjonslengde
  sv: lokallängd, lokalens längd
  fi: koealan pituus
  is: lengd stöðvar
  es: longitud tramo, longitud del tramo
  with: measured, total, mean, shocked
# Of the river or of a fish, as the values show.
either_length:
  en: length, len, lgth, size
  fr: longueur
  no: lengde, længde
  sv: längd
  fi: pituus
  is: lengd
  es: longitud, largo
  with: mean, avg, average, 1
fish_weight:
  en: weight, mass, wt, wgt
  fr: poids, masse
  no: vekt, vægt
  sv: vikt
  fi: paino, massa
  is: þyngd
  es: peso
  with: fish, body, wet, individual, individu, mean, avg, average
area:
  en: area
  fr: surface, superficie
  no: areal
  sv: yta
  fi: pinta-ala, kalastettu ala
  is: flatarmál, svæði, stærð svæðis, stærð stöðvar
  es: área
  with: wetted, wet, site, reach, station, section, unit, surface, stream, water, surveyed, total, full, mouillée,
    totale, pêchée, prospectée, échantillonnée, calculée, stasjon, avfisket, avfiskad, lokal, koealan, stöðvar, muestreada
width:
  en: width
  fr: largeur
  no: bredde
  sv: bredd
  fi: leveys
  is: breidd
  es: anchura, ancho
  with: mean, average, avg, ave, av, wetted, wet, stream, reach, site, station, section, unit, moyenne, mouillée, lame,
    eau, stasjon, våt, medel, avfiskad, koealan, media
seconds:
  en: seconds, secs, minutes, mins, duration, time, effort
  fr: durée, temps, secondes
  no: tid, sekunder, minutter, varighet
  sv: minuter
  fi: aika, kesto
  is: tími
  es: tiempo, duración, segundos, minutos, esfuerzo
  with: shock, shocking, shocker, total, sweep, pass, run, time, effort, in
method:
  en: method, protocol, technique, strategy, survey type, sample type, gear, estimator, estimate type
  fr: méthode, protocole, engin
  no: metode, redskap
  sv: metod
  fi: menetelmä
  is: aðferð
  es: método
  with: type, name, code, capture, collection, fish, desc
recaptured:
  en: recaptured, recapture, recaptures, recap, recaps
  fr: recapturé, recapturés
  no: gjenfangst, gjenfanget
  sv: återfångst
  is: endurheimt
  es: recaptura, recapturas, recapturado
  with: no, num, number, is, fish, yn, status
team:
  en: team, crew, surveyor, surveyors, operator, operators, agency, organisation, organization
  fr: équipe, opérateur
  no: feltarbeidere
  sv: utförare
  es: equipo
  alone: trust, source
region:
  en: region
  no: fylke
  sv: län
  es: provincia
  alone: state, district
catchment:
  en: catchment, watershed, basin
  fr: bassin, bassin versant
  no: nedbørfelt
  sv: huvudavrinningsområde, avrinningsområde
  fi: vesistöalue
  is: vatnasvið
  es: cuenca
  with: name, nom, libellé
altitude:
  en: altitude, elevation, elev, alt
  no: hoh, moh
  fi: korkeus
  es: altitud
  with: site
order:
  en: stream order, river order, strahler order, strahler
  alone: order
latitude:
  en: latitude, lat
  no: breddegrad
  sv: latitud
  with: decimal, dec, dd, deg, site, start, wgs84, downstream, gps
longitude:
  en: longitude, lon, long, lng
  no: lengdegrad
  sv: longitud
  with: decimal, dec, dd, deg, site, start, wgs84, downstream, gps
x:
  en: easting, eastings, east, x coord, x coordinate
  fr: coordonnée x
  no: øst
  alone: x, utm x
  with: site, utm, ranked
y:
  en: northing, northings, north, y coord, y coordinate
  fr: coordonnée y
  no: nord
  alone: y, utm y
  with: site, utm, ranked
grid_ref:
  en: grid ref, grid reference, ngr, osgr
  with: site, os, ranked
