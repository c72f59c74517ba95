# Every entry is a salmonid, except the last four. Case, accents, spaces and punctuation do not matter.
#
# always     The reader takes these without being told. Adding one would change the results of existing projects.
# en, fr...  `init` knows these, and writes the translation into the config, where its owner can see it.
# code       The same, for codes that have one meaning.
# ambiguous  Codes that agencies use for different species. `init` keeps their fish under the code.
salmon:
  always: salmon, atlantic salmon, salmo salar, s. salar, salmon (atlantic), sal
  en: salar, atl salmon, landlocked salmon, landlocked atlantic salmon, ouananiche
  fr: saumon, saumons, saumon atlantique, saumon de l'atlantique
  no: laks, atlantisk laks, laksunger, lakseunger
  sv: lax, atlantlax
  fi: lohi, merilohi, järvilohi
  is: laxaseiði
  es: salmón atlántico, salmón del atlántico, salmones
  code: ats, atsa, sat, salsal, ssalar
  ambiguous: as, sa, ss, s, sasa
trout:
  always: trout, brown trout, salmo trutta, s. trutta, salmo trutta fario, brown / sea trout, sea / brown trout,
    trout (brown), trt, bt
  en: brown, browns, trutta, fario, wild brown trout, salmo trutta trutta
  fr: truite, truites, truite fario, truite commune, truite de rivière, truite brune
  no: ørret, aure, ørretunger, aureunger, ørred, bækørred, brunørret
  sv: öring, bäcköring, oering
  fi: taimen, purotaimen, järvitaimen
  is: urriði, urriðaseiði
  es: trucha, truchas, trucha común, trucha marrón, trucha café, trucha fario
  code: bnt, brn, brnt, bntr, trf, satr, saltru, strutta
  ambiguous: bt, brt, brtr, tr, t, ll, gb
sea trout:
  always: sea trout
  en: sewin, finnock
  fr: truite de mer
  no: sjøørret, sjøaure, havørred
  sv: havsöring
  fi: meritaimen
  is: sjóbirtingur
  es: reo
  code: trm
  ambiguous: st
brook trout:
  always: brook trout, salvelinus fontinalis, brook charr, brook char
  en: brook, brookie, brookies, eastern brook trout, speckled trout, s. fontinalis, fontinalis
  fr: omble de fontaine, saumon de fontaine, truite mouchetée
  no: bekkerøye
  sv: bäckröding
  fi: puronieriä
  es: trucha de arroyo, salvelino
  code: bkt, brk, bktr, brkt, ebt, safo, salfon, sdf
  ambiguous: bt, brt, brtr, eb, bk, st
rainbow trout:
  always: rainbow trout, oncorhynchus mykiss
  en: rainbow, rainbows, o. mykiss, mykiss, redband, redband trout, salmo gairdneri, rainbow / steelhead,
    steelhead / rainbow, rainbow trout / steelhead, steelhead / rainbow trout
  fr: truite arc-en-ciel
  no: regnbueørret, regnbueaure
  sv: regnbåge, regnbågslax
  fi: kirjolohi
  is: regnbogasilungur
  es: trucha arcoíris, arcoíris
  code: rbt, rbtr, rnt, onmy, oncmyk, omy, tac
  ambiguous: rb, rt
steelhead trout:
  en: steelhead, steelhead trout
  code: sth, sthd, stlhd
  ambiguous: st, sh, stt
cutthroat trout:
  en: cutthroat, cutthroat trout, cutt, cutts, oncorhynchus clarkii, oncorhynchus clarki, o. clarkii, o. clarki
  fr: truite fardée
  code: cut, ctt, oncl, onccla
  ambiguous: ct
coastal cutthroat trout:
  en: coastal cutthroat, coastal cutthroat trout, oncorhynchus clarkii clarkii
  code: cct
westslope cutthroat trout:
  en: westslope cutthroat, westslope cutthroat trout, oncorhynchus clarkii lewisi, oncorhynchus lewisi
  code: wct, wsct
yellowstone cutthroat trout:
  en: yellowstone cutthroat, yellowstone cutthroat trout, oncorhynchus clarkii bouvieri
  code: yct
bull trout:
  en: bull trout, bull charr, bull char, salvelinus confluentus
  fr: omble à tête plate
  code: blt, bltr, bull, saco
  ambiguous: bt
lake trout:
  en: lake trout, lake charr, salvelinus namaycush
  fr: touladi, cristivomer
  no: canadarøye
  sv: kanadaröding
  fi: harmaanieriä
  code: lkt, lktr
  ambiguous: lt
tiger trout:
  en: tiger trout
marble trout:
  en: marble trout, salmo marmoratus
arctic charr:
  always: arctic charr, arctic char, salvelinus alpinus
  en: s. alpinus
  fr: omble chevalier
  no: røye, røyr, sjørøye
  sv: röding, fjällröding
  fi: nieriä, rautu
  is: bleikja, bleikjuseiði, sjóbleikja
  es: trucha ártica
  code: obl
  ambiguous: ac
dolly varden charr:
  en: dolly varden, dolly varden charr, dolly varden char, dolly, salvelinus malma
  code: dv
white-spotted charr:
  en: white-spotted charr, white-spotted char, salvelinus leucomaenis
chinook salmon:
  en: chinook, chinook salmon, king salmon, spring chinook, fall chinook, oncorhynchus tshawytscha, o. tshawytscha
  fr: saumon chinook, saumon quinnat
  es: salmón chinook, salmón rey
  code: chk, chnk, chin, onts
  ambiguous: ch, ck, chn, chs
coho salmon:
  en: coho, coho salmon, silver salmon, oncorhynchus kisutch, o. kisutch
  fr: saumon coho
  es: salmón coho, salmón plateado
  code: coh, onki
  ambiguous: co, cos
sockeye salmon:
  en: sockeye, sockeye salmon, oncorhynchus nerka, o. nerka
  fr: saumon rouge
  ambiguous: sk
kokanee salmon:
  en: kokanee, kokanee salmon
  code: kok
  ambiguous: ko
chum salmon:
  en: chum, chum salmon, oncorhynchus keta, o. keta
  fr: saumon kéta
pink salmon:
  en: pink salmon, oncorhynchus gorbuscha, o. gorbuscha
  fr: saumon rose
  no: pukkellaks
  sv: puckellax
  fi: kyttyrälohi
  is: hnúðlax
  ambiguous: pk
masu salmon:
  en: masu, masu salmon, oncorhynchus masou
grayling:
  always: grayling, european grayling, thymallus thymallus
  fr: ombre, ombre commun
  no: harr
  fi: harjus
  es: tímalo
  code: obr
  ambiguous: gr
arctic grayling:
  en: arctic grayling, thymallus arcticus
  fr: ombre arctique
mountain whitefish:
  en: mountain whitefish, prosopium williamsoni
  code: mwf, mnwh
  ambiguous: mw
whitefish:
  en: whitefish, coregonus lavaretus
  fr: corégone
  no: sik
  fi: siika

# A name that holds one of these words is a salmonid too, and keeps its own name.
other salmonids:
  en: salmon, salmonid, salmonids, salmonidae, trout, char, charr, steelhead, chinook, coho, cutthroat, cutbow, splake,
    redband, grayling, whitefish, cisco, vendace, huchen, salmo, salvelinus, oncorhynchus, thymallus, coregonus,
    prosopium, hucho, mykiss
  fr: saumon, truite, omble, salmonidé, salmonidés, tacon
  no: laks, ørret, aure, røye, laksefisk
  sv: lax, öring, röding, laxfisk
  fi: lohi, taimen, nieriä
  is: urriði, bleikja
  es: trucha, salmónido
  alone: hybrid, hybride, hybridi, híbrido
eel:
  always: eel, european eel, anguilla anguilla, eels
# These keep their own names. They are listed so that their columns, and their codes, are known for other fish.
other fish:
  en: american eel, lamprey, lampreys, minnow, minnows, stone loach, stoneloach, loach, bullhead, stickleback,
    sticklebacks, flounder, pike, perch, roach, dace, chub, gudgeon, burbot, sculpin, sculpins, slimy sculpin, sucker,
    white sucker, shiner, blacknose dace, longnose dace, creek chub, darter, bass, crayfish, salamander, trout-perch
  fr: anguille, chabot, vairon, loche, loche franche, goujon, chevesne, lamproie, épinoche, brochet, gardon, perche
  no: ål, ørekyt, ørekyte, stingsild, skrubbe, niøye, gjedde, abbor, steinsmett
  sv: elritsa, stensimpa, bergsimpa, simpa, gädda, abborre, mört, nejonöga, spigg
  fi: ankerias, mutu, kivisimppu, kivennuoliainen, made, hauki, ahven, särki, nahkiainen
  is: áll, hornsíli, flundra
  es: anguila, piscardo, barbo, boga, gobio, lamprea, bermejuela
  code: ang, vai, lof, gou, lpp, bnd, lnd, ccb, wsu
none:
  always: none, no fish, no catch, nil, nothing, zero catch, no fish caught
  en: no fish captured, no fish observed, no fish collected, none caught, none captured, no captures, fishless
  fr: aucun, aucun poisson, aucune capture, pas de poisson, néant
  no: ingen, ingen fisk, ingen fangst
  sv: ingen fångst
  fi: ei saalista, ei kalaa
  is: enginn fiskur, engin veiði
  es: sin captura, sin capturas, sin peces, ninguno, ninguna
  code: nfc, nofish
