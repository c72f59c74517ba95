# Other words that `init` looks for in headers and cells. Case, accents, spaces and punctuation do not matter.
# The reader uses the words for passes, and for yes and no, too.

# Methods. A cell is given the first method that it has a word of. Words of five letters or more may start a longer word.
# `patterns` are what the reader takes without being told, so adding one would change the results of existing projects.
mark_recapture:
  patterns: recap, ^(m ?r|cmr|mrc|mcr)$, peters[eo]n, chapman, ^mark(ing)?( run| pass)?$, gjenfangst, aterfangst
  en: recap, mark, marking, petersen, peterson, chapman, lincoln, mr, cmr, m r
  fr: marquage
  no: gjenfangst, merking
  sv: återfångst, märkning
  es: marcaje
timed:
  patterns: (?<!un)(?<!not )\btimed, \bcpue\b, catch pue, per unit (effort|time), (\d|five|three|ten|per) ?min,
    d abondance
  en: timed, cpue, pue, minute, min, mins, fry index
  fr: indice d'abondance, ia, chronométré, epa
  no: tidsfiske
  es: cronometrado
count:
  patterns: snorkel, visual, \bspot\b, ^counts?$, (plain|direct|dive|bank|bankside) count, observation, presence, plongee
  en: snorkel, spot, visual, observation, count, presence, qualitative, seine, net, netting, gill, gillnet, fyke, trap,
    trapping, angling, hook, dipnet, trawl
  fr: plongée, senne, filet, nasse, piège, sondage, points
  no: drivtelling, garn, ruse, kvalitativ
  sv: snorkling, nät
  fi: verkko
  es: buceo, red, trasmallo, cualitativo
removal:
  patterns: removal, deplet, zippin, carle, de ?lury, epuisement, utfisk, (?<!semi )(?<!semi)(?<!non )\bquantitative,
    \b(multi|multiple|single|one|two|three|four|triple|double|[1-9]) ?(pass|run|catch|shock)
  en: removal, deplet, pass, passes, multipass, singlepass, run, runs, quantitative, semiquantitative, zippin, carle,
    delury, leslie, electr, efish, efishing, ef, backpack, bpef, shock, barge
  fr: épuisement, enlèvement, passage, complète, inventaire
  no: elfiske, utfisking, kvantitativ, omgang
  sv: utfiske
  fi: sähkökalastus, poistopyynti
  is: rafveiði
  es: pasada, eléctrica, cuantitativo

# The three counts of a mark-recapture survey, as headers.
marked:
  en: m, marked, mark, marks, marking, marking run, mark run
  fr: marqués, marquage
  no: merket
captured:
  en: c, captured, capture, captures, caught, examined
  fr: capturés
  no: fanget
recaptured:
  en: r, recaptured, recapture, recaptures, recap, recaps, recapture run, recap run
  fr: recapturés
  no: gjenfanget

# Passes in words.
"1":
  en: first, one, i
  fr: premier, première
  no: første
  sv: första
  fi: ensimmäinen
  is: fyrsta
  es: primera, primero
"2":
  en: second, two, ii
  fr: deuxième, seconde
  no: andre
  sv: andra
  fi: toinen
  is: önnur
  es: segunda, segundo
"3":
  en: third, three, iii
  fr: troisième
  no: tredje
  fi: kolmas
  is: þriðja
  es: tercera, tercero
"4":
  en: fourth, four, iv
  fr: quatrième
  no: fjerde
  sv: fjärde
  es: cuarta
"5":
  en: fifth, five
"6":
  en: sixth, six
ordinal_ending:
  en: st, nd, rd, th
  fr: er, ère, ème, e
  es: a, o
# Beside a number, these mean a pass, as the words for `pass` in headers.yaml do.
pass:
  en: catch, fishing, set, ef, r, p, c
  no: fiske, fangst
  fi: saalis
  es: captura
# These say nothing about whose count a header holds.
filler:
  en: n, no, nr, num, number, of, fish, count, counts, catch, caught, total, tot, all, the, in, x, actual, observed,
    counted, captured
  fr: nb, nombre, de, effectif, eff
  no: antall, ant
  sv: antal
  fi: kpl, lkm
  is: fjöldi
# A header with one of these holds something other than the fish caught.
measure:
  en: length, len, weight, wt, mass, width, depth, time, minute, minutes, seconds, min, max, sec, secs, volt, volts,
    voltage, amp, amps, biomass, mean, avg, average, temp, temperature, effort, duration, fl, tl, mm, cm, kg, g, grade,
    class, benchmark, percent, pct, prop, se, sd, ci, lci, uci, var, area, flow, velocity, substrate, cover, date, id,
    tier, conductivity, cond, ph, score, thresh, threshold, mort, morts, mortality, recap, recaps, transect, size, code,
    crew, netters, w, d
  fr: longueur, largeur, profondeur, poids, taille, durée, temps, biomasse, surface, moyenne
  no: lengde, bredde, dyp, vekt, tid, substrat, areal
  sv: längd, bredd, djup, vikt, substr
  fi: pituus, leveys, syvyys, paino, aika
  is: lengd, þyngd, breidd, dýpi
  es: longitud, peso, anchura, profundidad, talla, tiempo, biomasa
estimate:
  en: density, densities, dens, estimate, estimates, estimated, est, pop, population, per, zippin, nhat
  fr: densité, estimé, estimation
  no: tetthet, estimat
  sv: täthet, skattad
  fi: tiheys
  is: þéttleiki, vísitala
  es: densidad, estimado
total:
  en: total, totals, sum, all passes, all runs
  fr: somme, totaux, total général
  no: totalt
  sv: summa
  fi: yhteensä, yht
  is: samtals
  es: suma, totales
# In place of a site's name, these head a row that adds up the sites.
all_sites:
  en: all sites, all stations, all reaches, all sections, all sites combined, combined, overall
  fr: toutes stations, toutes les stations
  no: alle stasjoner
  sv: alla lokaler
  fi: kaikki koealat
  is: allar stöðvar
  es: todas las estaciones
# In place of a species or life stage, a label with one of these may add up the others.
every:
  en: all, combined, both
  fr: tous, toutes
  no: alle
  sv: alla
  fi: kaikki
  is: allir, allar
  es: todos, todas
# Young fish of no species but Atlantic salmon.
of_salmon:
  fr: tacon, tacons, saumoneau, saumoneaux
# A sheet with one of these in its name is not named for a river.
occasion:
  en: spring, summer, autumn, fall, winter, before, after, pre, post, early, late, day, night, old, new, data, sheet,
    copy, raw, first, second, third, bulk, lengths, fish, jan, feb, mar, apr, may, jun, jul, aug, sep, sept, oct, nov,
    dec, january, february, march, april, june, july, august, september, october, november, december
  fr: printemps, été, automne, hiver, avant, après, mai, juin, juillet, août, septembre, octobre
  no: vår, sommer, høst, vinter, før, etter, juni, juli, oktober
  sv: sommar, efter, augusti
  fi: kevät, kesä, syksy, talvi
  is: vor, sumar, haust, vetur
  es: primavera, verano, otoño, invierno, antes, después
# Beside a species in a header. Stocked fish are counted under a name of their own.
wild:
  en: wild, natural, native
  fr: sauvage, sauvages
  no: vill
  sv: vild
  fi: villi, luonnon
  is: villt, villtur
  es: salvaje
stocked:
  en: stocked, hatchery, reared, clipped, farmed
  fr: déversé, déversés, repeuplement
  no: utsatt, settefisk
  sv: odlad
  fi: istutettu, istukas
  is: sleppiseiði, eldi
  es: repoblado, repoblada
# In a header, or the name of a file or sheet, these show that the fish were seen and not caught.
diving:
  en: snorkel, snorkels, snorkeler, snorkeller, snorkelers, snorkeling, snorkelling, diver, divers, dive
  fr: plongée, plongeur, apnée
  no: drivtelling
  sv: snorkling
  es: buceo
# A column under one of these holds passes, if it numbers the fishings of a visit and the catches fall.
perhaps_pass:
  en: effort, set, round, trial, attempt, sample, event, replicate, rep, fishing
  fr: pêche
  no: fiske
  fi: kierros, pyynti
  is: veiði
  es: pesca
mean:
  en: mean, avg, average
  fr: moyenne, moyen
  no: snitt
  sv: medel
  es: media
"yes":
  en: yes, y, true, t, 1, x, r, recap, recapture, recaptured
  fr: oui, vrai
  no: ja, j
  fi: kyllä
  es: sí
"no":
  en: no, n, false, f, 0, new, unmarked, c, m
  fr: non, faux
  no: nei
  sv: nej
  fi: ei
unknown:
  en: unknown, unk, u, undetermined, not checked, not recorded, not determined, nd, nr, ns
  fr: inconnu, indéterminé
  no: ukjent
  sv: okänd
  fi: ei määritetty
  es: desconocido
