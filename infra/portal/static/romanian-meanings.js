// The sentences of schemas/avro/fields.toml in Romanian. A field that has none here gets no hint.

export const MEANINGS = {
  "A name shared by alternatives, of which at most one is accepted; null for none.":
    "Un nume comun unor alternative, din care se acceptă cel mult una.",
  "A name shared by an owner's units that deliver together.":
    "Un nume comun unităților unui proprietar care livrează împreună.",
  "A name that tells series apart.": "Un nume care deosebește seriile.",
  "A number of things, such as requests.": "Un număr de elemente, de exemplu cereri.",
  "A telephone number.": "Un număr de telefon.",
  "An e-mail address.": "O adresă de e-mail.",
  "Confirms that the version starts in a month that has been settled.":
    "Confirmă că versiunea începe într-o lună deja decontată.",
  "Each distributor's reference consumption.": "Consumul de referință al fiecărui distribuitor.",
  "Each participant's quota.": "Cota fiecărui participant.",
  "How fast it changes its output; null for at once.":
    "Cât de repede își schimbă puterea; gol pentru imediat.",
  "How firm the meter data must be, or was.": "Cât de ferme trebuie să fie datele de măsurare.",
  "How it depends on the other bids of its group.":
    "Cum depinde de celelalte oferte din grupul său.",
  "How long after its usual time the gate closes.":
    "Cu cât se amână închiderea față de ora obișnuită.",
  "How long until the orders are cancelled; zero stops the timer.":
    "După cât timp se anulează ordinele; zero oprește cronometrul.",
  "How many intervals it covers: 2 or 4 for a half-hour or an hour among quarter-hours.":
    "Câte intervale acoperă: 2 sau 4 sferturi de oră pentru o jumătate de oră sau o oră.",
  "How many intervals the contract covers.": "Câte intervale acoperă contractul.",
  "How the contract came about.": "Cum a luat naștere contractul.",
  "How the values were obtained.": "Cum au fost obținute valorile.",
  "On which days the reserve is held.": "În ce zile se menține rezerva.",
  "One for each characteristic day.": "Câte una pentru fiecare zi caracteristică.",
  "One value for the whole period, or one for each interval that it touches.":
    "O valoare pentru toată perioada sau câte una pentru fiecare interval al ei.",
  "Only the orders for so many intervals; null for all.":
    "Doar ordinele cu atâtea intervale; gol pentru toate.",
  "Only the orders for this delivery day; null for all.":
    "Doar ordinele acestei zile de livrare; gol pentru toate.",
  "Only the orders on this side; null for both.": "Doar ordinele în acest sens; gol pentru ambele.",
  "Only the orders that start with this interval of `day`; null for all.":
    "Doar ordinele care încep cu acest interval; gol pentru toate.",
  "Simple, multipart and exclusive bids for mFRR and RR.":
    "Oferte simple, cu mai multe părți și exclusive pentru mFRR și RR.",
  "The address as free text.": "Adresa, ca text liber.",
  "The aFRR that RR must leave available.": "aFRR pe care RR trebuie să o lase disponibilă.",
  "The amount before tax, positive when the participant receives.":
    "Suma fără TVA, pozitivă când participantul încasează.",
  "The amount of money.": "Suma de bani.",
  "The balancing product.": "Produsul de echilibrare.",
  "The balancing products for which it is qualified.":
    "Produsele de echilibrare pentru care este calificată.",
  "The bank account.": "Contul bancar.",
  "The best downward offer left in each interval.":
    "Cea mai bună ofertă la reducere rămasă în fiecare interval.",
  "The best upward offer left in each interval.":
    "Cea mai bună ofertă la creștere rămasă în fiecare interval.",
  "The bidder's code.": "Codul ofertantului.",
  "The bidding zone. In a submission, the market's own if empty.":
    "Zona de ofertare; gol pentru zona pieței.",
  "The block orders.": "Ofertele bloc.",
  "The block's power in each of its intervals.": "Puterea blocului în fiecare interval al său.",
  "The borders concerned.": "Frontierele vizate.",
  "The buyer's code.": "Codul cumpărătorului.",
  "The buyer's id for the tender.": "ID-ul dat licitației de cumpărător.",
  "The central bank's rates on the day of opening.":
    "Cursurile băncii centrale în ziua deschiderii.",
  "The central supplier's code.": "Codul furnizorului central.",
  "The code of the group's member.": "Codul membrului grupului.",
  "The code of the one who holds it.": "Codul titularului.",
  "The code of the operator whose grid it is.": "Codul operatorului rețelei.",
  "The code of the participant that contested.": "Codul participantului care a contestat.",
  "The code of the party that answers for the imbalance.":
    "Codul părții care răspunde de dezechilibru.",
  "The code of the supplier that the consumers go to.":
    "Codul furnizorului la care trec consumatorii.",
  "The code under which it is registered.": "Codul sub care este înregistrat.",
  "The company's code.": "Codul companiei.",
  "The company's name.": "Denumirea companiei.",
  "The company's number in the trade register.": "Numărul companiei în registrul de stat.",
  "The company's tax number.": "Codul fiscal al companiei.",
  "The congestion for which the merit order is left, if any.":
    "Congestia pentru care se părăsește ordinea de merit, dacă există.",
  "The consumer or producer at the point.": "Consumatorul sau producătorul din acest punct.",
  "The content, as the message describes it.": "Conținutul documentului.",
  "The contract or trade under which it was bought.":
    "Contractul sau tranzacția prin care s-a cumpărat.",
  "The contract's id.": "ID-ul contractului.",
  "The contract's number.": "Numărul contractului.",
  "The contracts under which it takes part.": "Contractele în baza cărora participă.",
  "The day from which the contract holds; null to refuse.":
    "Ziua din care contractul este valabil; gol pentru refuz.",
  "The day of payment.": "Ziua plății.",
  "The day on which it was signed.": "Ziua semnării.",
  "The day or interval that is held to be wrong.": "Ziua sau intervalul considerat greșit.",
  "The decision and its grounds.": "Decizia și motivele ei.",
  "The decision of the Commission for Exceptional Situations.":
    "Decizia Comisiei pentru Situații Excepționale.",
  "The delivery day, on the market's clock.": "Ziua de livrare, după ceasul pieței.",
  "The distributor's code.": "Codul distribuitorului.",
  "The district or county; in Romania its ISO 3166-2 code.":
    "Raionul sau județul; în România, codul său ISO 3166-2.",
  "The downward energy that was ordered.": "Energia dispusă la reducere.",
  "The eligible consumers' part of it.": "Partea consumatorilor eligibili.",
  "The end of the period, which is not part of it.":
    "Sfârșitul perioadei, care nu face parte din ea.",
  "The Energy Identification Code.": "Codul de identificare EIC.",
  "The energy in each month of the year.": "Energia din fiecare lună a anului.",
  "The energy that was ordered.": "Energia dispusă.",
  "The energy under each contract.": "Energia din fiecare contract.",
  "The energy.": "Energia.",
  "The entry as it is from its `valid_from` on.":
    "Înscrierea, așa cum este din prima ei zi de valabilitate.",
  "The figure that is held to be wrong.": "Valoarea considerată greșită.",
  "The figures.": "Datele.",
  "The first day on which it holds.": "Prima zi de valabilitate.",
  "The first day on which it is no longer registered.": "Prima zi în care nu mai este înregistrat.",
  "The first delivery day.": "Prima zi de livrare.",
  "The foreign zone, if the energy crosses a border.":
    "Zona străină, dacă energia trece frontiera.",
  "The further terms, or where they are.": "Celelalte condiții sau locul unde se găsesc.",
  "The highest price that will be paid.": "Cel mai mare preț care va fi plătit.",
  "The hours of delivery.": "Orele de livrare.",
  "The hours of the local clock, from 0 to 23; none for all.":
    "Orele locale, de la 0 la 23; niciuna pentru toate.",
  "The id of the block without which this one is not accepted.":
    "ID-ul blocului fără de care acesta nu este acceptat.",
  "The id of the cancelled tender that this one repeats.":
    "ID-ul licitației anulate pe care aceasta o repetă.",
  "The id of the dispatch instruction, as its activation gave it.":
    "ID-ul dispoziției de dispecer.",
  "The id of the submission that waits for approval.": "ID-ul cererii care așteaptă aprobare.",
  "The ids of the blocks to withdraw.": "ID-urile blocurilor de retras.",
  "The installed power.": "Puterea instalată.",
  "The interval of the delivery day, counted from 1 at local midnight.":
    "Intervalul zilei de livrare, numărat de la 1 la miezul nopții.",
  "The interval of the first value, counted from 1.": "Intervalul primei valori, numărat de la 1.",
  "The intervals of the day, counted from 1.": "Intervalele zilei, numărate de la 1.",
  "The ISO 3166-1 code of the country.": "Codul ISO 3166-1 al țării.",
  "The ISO 4217 code of the currency.": "Codul ISO 4217 al valutei.",
  "The Kafka partition.": "Partiția Kafka.",
  "The kind of entry.": "Tipul înscrierii.",
  "The largest share of the need that one unit may give.":
    "Cea mai mare parte din necesar pe care o poate da o unitate.",
  "The last day of the contracts that are to be replaced.":
    "Ultima zi a contractelor care vor fi înlocuite.",
  "The last day on which it holds; null for no end.":
    "Ultima zi de valabilitate; gol pentru nelimitat.",
  "The last day to remove the cause; null for the rulebook's latest.":
    "Ultima zi pentru înlăturarea cauzei; gol pentru termenul maxim din reguli.",
  "The last delivery day.": "Ultima zi de livrare.",
  "The least that a selected unit gives.": "Minimul pe care îl dă o unitate selectată.",
  "The least that is bought, if the quantity is flexible.":
    "Minimul cumpărat, dacă cantitatea este flexibilă.",
  "The least that may be taken: zero if any part may, and all of it if it is indivisible.":
    "Minimul care poate fi activat: zero dacă este divizibilă, tot dacă este indivizibilă.",
  "The length of one interval.": "Durata unui interval.",
  "The limit: the most that a buyer pays, or the least that a seller takes.":
    "Limita: maximul plătit de cumpărător sau minimul acceptat de vânzător.",
  "The lines.": "Liniile.",
  "The load in each hour of the characteristic day.":
    "Sarcina în fiecare oră a zilei caracteristice.",
  "The losses that do not depend on the load.": "Pierderile care nu depind de sarcină.",
  "The market, or the balance responsibility, that the registration is for.":
    "Piața sau responsabilitatea echilibrării la care se referă înregistrarea.",
  "The market.": "Piața.",
  "The markets; none for all three.": "Piețele; niciuna pentru toate trei.",
  "The metering point's code.": "Codul punctului de măsurare.",
  "The mFRR that RR must leave available.": "mFRR pe care RR trebuie să o lase disponibilă.",
  "The money that has moved.": "Suma plătită.",
  "The month's energy into and out of the grid.":
    "Energia intrată în rețea și ieșită din ea în această lună.",
  "The month's forecast consumption.": "Consumul prognozat al lunii.",
  "The month's purchases.": "Achizițiile lunii.",
  "The month, as YYYY-MM.": "Luna, ca AAAA-LL.",
  "The most that the party may notify in or out in one interval; null for no limit.":
    "Maximul pe care partea îl poate notifica într-un interval; gol pentru nelimitat.",
  "The most to buy in one interval; null for no limit.":
    "Maximul de cumpărat într-un interval; gol pentru nelimitat.",
  "The most to sell in one interval; null for no limit.":
    "Maximul de vândut într-un interval; gol pentru nelimitat.",
  "The name of its multipart or exclusive group; empty for none.":
    "Numele grupului său; gol dacă nu are.",
  "The name of the characteristic day.": "Numele zilei caracteristice.",
  "The name of the person or desk.": "Numele persoanei sau al serviciului.",
  "The name of the rulebook's file.": "Numele fișierului cu reguli.",
  "The name of the stage.": "Numele serviciului.",
  "The net cost of those exchanges, or of technological flows, in each interval.":
    "Costul net al acestor schimburi sau al fluxurilor tehnologice, în fiecare interval.",
  "The net energy into the grid in each interval. Consumption is negative.":
    "Energia netă livrată în rețea în fiecare interval. Consumul este negativ.",
  "The net unintended, netting, frequency and emergency export in each interval.":
    "Exportul net neintenționat, de compensare, de frecvență și de avarie, în fiecare interval.",
  "The new limit; null to leave it.": "Noua limită; gol pentru a o păstra.",
  "The new market time.": "Noua oră a pieței.",
  "The new open power; null to leave it.": "Noua putere rămasă; gol pentru a o păstra.",
  "The notice that it needs from cold.": "Preavizul necesar din stare rece.",
  "The notice that it needs from hot reserve; null if it has none.":
    "Preavizul necesar din rezervă caldă; gol dacă nu are.",
  "The number of the contract for transmission or distribution.":
    "Numărul contractului de transport sau de distribuție.",
  "The number of the contract that was signed.": "Numărul contractului semnat.",
  "The number of the invoice, note or statement.":
    "Numărul facturii, al notei sau al situației de decontare.",
  "The number of the note or statement.": "Numărul notei sau al situației de decontare.",
  "The number of the note, netting or invoice.": "Numărul notei, al compensării sau al facturii.",
  "The numbers of the parked messages to give up.":
    "Numerele mesajelor în așteptare la care se renunță.",
  "The offers.": "Ofertele.",
  "The only units that will do; none for all.":
    "Singurele unități potrivite; niciuna pentru toate.",
  "The operator's answer to the contest.": "Răspunsul operatorului la contestație.",
  "The orders, in the turn in which they enter the book.":
    "Ordinele, în succesiunea în care intră în registru.",
  "The other currencies in which offers may come.":
    "Celelalte valute în care se pot depune oferte.",
  "The other side's code.": "Codul celeilalte părți.",
  "The output below which the unit is not ordered down.":
    "Puterea sub care unitatea nu este redusă.",
  "The owner's code.": "Codul proprietarului.",
  "The pairs of price and power.": "Perechile de preț și putere.",
  "The participant that this is for; empty for the operator itself.":
    "Participantul pentru care se trimite; gol pentru operatorul însuși.",
  "The participant's code. In a submission, whom it is for: the sender if empty.":
    "Codul participantului.",
  "The participant's own id for the order.": "ID-ul dat ordinului de participant.",
  "The peak load, or a producer's available power.":
    "Sarcina de vârf sau puterea disponibilă a unui producător.",
  "The penalty for capacity that is missing.": "Penalitatea pentru capacitatea lipsă.",
  "The person or system, in small letters, digits, - and _.":
    "Persoana sau sistemul, cu litere mici, cifre, - și _.",
  "The person's position in the company.": "Funcția persoanei în companie.",
  "The planned export for frequency containment in each interval; an import is negative.":
    "Exportul planificat pentru stabilizarea frecvenței, pe intervale; importul este negativ.",
  "The plant, market or country from which the energy comes.":
    "Centrala, piața sau țara din care provine energia.",
  "The postal code.": "Codul poștal.",
  "The power approved for the connection.": "Puterea aprobată pentru racord.",
  "The power in each hour of the characteristic day.":
    "Puterea în fiecare oră a zilei caracteristice.",
  "The power in each interval of the day.": "Puterea în fiecare interval al zilei.",
  "The power that is out of service.": "Puterea indisponibilă.",
  "The power under the connection's contract.": "Puterea din contractul racordului.",
  "The power.": "Puterea.",
  "The price in each interval.": "Prețul în fiecare interval.",
  "The price of one interval in hot reserve; zero for no offer.":
    "Prețul unui interval în rezervă caldă; zero dacă nu se oferă.",
  "The price of one start.": "Prețul unei porniri.",
  "The price of the capacity.": "Prețul capacității.",
  "The price.": "Prețul.",
  "The providers' penalties in each interval.": "Penalitățile furnizorilor în fiecare interval.",
  "The registered office.": "Sediul.",
  "The regulator's act that approves the contract.":
    "Actul autorității de reglementare care aprobă contractul.",
  "The reserve auction's id.": "ID-ul licitației de rezerve.",
  "The rulebook as TOML.": "Regulile, în format TOML.",
  "The seller's code.": "Codul vânzătorului.",
  "The sender's own id, under which it can be replaced.":
    "ID-ul dat de expeditor, sub care se poate face înlocuirea.",
  "The size of the slices that an iceberg shows; null to show all.":
    "Partea vizibilă a unui ordin iceberg; gol pentru a arăta tot.",
  "The start of the period.": "Începutul perioadei.",
  "The steps in which a flexible quantity is bought.":
    "Pasul în care se cumpără o cantitate flexibilă.",
  "The street and number.": "Strada și numărul.",
  "The submissions that are taken together.": "Cererile care se acceptă împreună.",
  "The supplier's code.": "Codul furnizorului.",
  "The technical minimum.": "Minimul tehnic.",
  "The terms.": "Condițiile.",
  "The text, for a person.": "Textul.",
  "The town.": "Localitatea.",
  "The trade's id. That of a reversal ends in -reversed.":
    "ID-ul tranzacției. Cel al unei stornări se termină în -reversed.",
  "The trades as they should have been.": "Tranzacțiile așa cum trebuiau să fie.",
  "The unintended export in each interval; an import is negative.":
    "Exportul neintenționat în fiecare interval; importul este negativ.",
  "The unit's code.": "Codul unității.",
  "The unit, the counterparty or the foreign zone, as the line's kind needs.":
    "Unitatea, contrapartea sau zona străină, după tipul liniei.",
  "The units that may be ordered down.": "Unitățile care pot fi reduse.",
  "The units that may be ordered up.": "Unitățile care pot fi încărcate.",
  "The units that must not be used.": "Unitățile care nu trebuie folosite.",
  "The upward energy that was ordered.": "Energia dispusă la creștere.",
  "The variable losses as they would have been without the transit.":
    "Pierderile variabile care ar fi existat fără tranzit.",
  "The version's number. The highest holds.": "Numărul versiunii. Cea mai mare este valabilă.",
  "The whole guarantee.": "Întreaga garanție.",
  "The whole system's consumption in each interval.":
    "Consumul întregului sistem în fiecare interval.",
  "The working day on which the bank fixed the rate.":
    "Ziua lucrătoare în care banca a stabilit cursul.",
  "The year.": "Anul.",
  "The zone or grid operator on the other side.": "Zona sau operatorul de rețea de cealaltă parte.",
  "The zone that the power enters.": "Zona în care intră puterea.",
  "The zone that the power leaves.": "Zona din care iese puterea.",
  "Those who may act for the company.": "Cei care pot acționa pentru companie.",
  "True for a suspension, and false once it is lifted.":
    "Da pentru suspendare, nu pentru ridicarea ei.",
  "Up puts more energy into the grid, and down less.":
    "Creșterea aduce mai multă energie în rețea, iar reducerea mai puțină.",
  "What a newcomer is not admitted to until it has applied.":
    "La ce nu este admis un nou-venit până nu depune o cerere.",
  "What a unit of the other currency costs.": "Cât costă o unitate din cealaltă valută.",
  "What becomes of an auction whose offers fell short.":
    "Ce se întâmplă cu o licitație cu oferte insuficiente.",
  "What happens when the order meets a resting one of the same participant.":
    "Ce se întâmplă când ordinul întâlnește un ordin al aceluiași participant.",
  "What the company does in the market.": "Ce face compania pe piață.",
  "What the consumers took in twelve months.": "Cât au consumat consumatorii în douăsprezece luni.",
  "What the distributor's consumers took.": "Cât au consumat consumatorii distribuitorului.",
  "What the figures measure.": "Ce măsoară datele.",
  "What the meter's register showed.": "Ce a arătat indexul contorului.",
  "What the money is for.": "Pentru ce este suma.",
  "What the notice is about.": "La ce se referă anunțul.",
  "What the terms of delivery and payment add, for ranking only.":
    "Ce adaugă condițiile de livrare și de plată, doar pentru clasament.",
  "When offers are first taken.": "De când se primesc oferte.",
  "When offers are no longer taken.": "De când nu se mai primesc oferte.",
  "When the order expires; null for the end of its session.":
    "Când expiră ordinul; gol pentru sfârșitul sesiunii.",
  "When the token stops working, at most two years ahead.":
    "Când încetează cheia, în cel mult doi ani.",
  "Where the documents are.": "Unde se află documentele.",
  "Where the energy came from.": "De unde provine energia.",
  "Whether a part of the power may be bought.": "Dacă se poate cumpăra doar o parte din putere.",
  "Whether an XML document comes beside each activation.":
    "Dacă fiecare activare este însoțită de un document XML.",
  "Whether an XML schedule stated the line as a purchase.":
    "Dacă notificarea XML a indicat linia drept cumpărare.",
  "Whether intraday trading is halted.": "Dacă tranzacționarea pe PPZ este oprită.",
  "Whether it buys or sells.": "Dacă cumpără sau vinde.",
  "Whether it is a dispatchable load.": "Dacă este un consum dispecerizabil.",
  "Whether it is a renewable plant, which can be curtailed.":
    "Dacă este o centrală regenerabilă, care poate fi limitată.",
  "Whether it is only checked, and has no effect.": "Dacă este doar verificată, fără efect.",
  "Whether it is qualified for priority dispatch.":
    "Dacă este calificată pentru dispecerizare prioritară.",
  "Whether it is qualified.": "Dacă este calificat.",
  "Whether it may be activated only for whole quarter-hours, and not directly.":
    "Dacă poate fi activată doar pe sferturi de oră întregi, nu și direct.",
  "Whether it no longer holds.": "Dacă nu mai este valabil.",
  "Whether it replaces all that was offered on that side.":
    "Dacă înlocuiește tot ce s-a oferit în acest sens.",
  "Whether it was planned.": "Dacă a fost planificat.",
  "Whether only to show what it would order and cost.":
    "Dacă doar se arată ce s-ar dispune și cât ar costa.",
  "Whether the buyer accounts for the tax, so that none is charged.":
    "Dacă TVA este datorată de cumpărător și nu se facturează.",
  "Whether the cause is in the grid, where other units cannot help.":
    "Dacă problema este în rețea, unde alte unități nu pot ajuta.",
  "Whether the central supplier sells the unit's energy itself.":
    "Dacă furnizorul central vinde el însuși energia unității.",
  "Whether the credentials are withdrawn.": "Dacă accesul este retras.",
  "Whether the holder is a regulator, which reads everything and submits nothing.":
    "Dacă titularul este o autoritate de reglementare, care citește tot și nu trimite nimic.",
  "Whether the objection was found to be right.": "Dacă obiecția a fost găsită întemeiată.",
  "Whether the plant behind it is under test.": "Dacă centrala din acest punct este în probe.",
  "Whether the run is billed.": "Dacă calculul se facturează.",
  "Whether the token may only read, or submit too.":
    "Dacă cheia permite doar citirea sau și trimiterea.",
  "Whether to carry the submission out, or to decline it.":
    "Dacă cererea se execută sau se respinge.",
  "Whether to settle even if some input records cannot be read.":
    "Dacă se decontează chiar dacă unele date nu pot fi citite.",
  "Whether what cannot trade at once rests, is cancelled, or stops the whole order.":
    "Dacă partea neexecutată imediat rămâne, se anulează sau oprește tot ordinul.",
  "Which kind it is.": "Tipul.",
  "Which of the bidder's offers it is, counted from 1.":
    "Care dintre ofertele ofertantului, numărate de la 1.",
  "Why the registration is ended.": "De ce încetează înregistrarea.",
  "Why, in words for a person.": "Motivul, în cuvinte.",
};
