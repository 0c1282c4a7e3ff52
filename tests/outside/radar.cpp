// A federate on the standard API and its encoders alone. It prints what it gets.
// Usage: radar ADDRESS FOM exchange|resign|die|garble
// It has those overloads of the callbacks that an RTI without retraction calls.

#include <memory>

#include <RTI/NullFederateAmbassador.h>
#include <RTI/RTI1516.h>
#include <RTI/encoding/BasicDataElements.h>
#include <RTI/encoding/HLAfixedRecord.h>
#include <RTI/time/HLAfloat64Interval.h>
#include <RTI/time/HLAfloat64Time.h>

#include <cstdlib>
#include <iostream>
#include <map>

using namespace rti1516e;
typedef const VariableLengthData& Bytes;

static std::wstring wide(const std::string& text) { return std::wstring(text.begin(), text.end()); }

template <class Element> Element decoded(Bytes bytes) {
    Element element;
    element.decode(bytes);
    return element;
}

struct Fix : HLAfixedRecord {
    Fix(short zone = 0, double east = 0) {
        appendElement(HLAinteger16BE(zone));
        appendElement(HLAfloat64BE(east));
    }
};

struct Radar : NullFederateAmbassador {
    bool is_enabled = false, is_announced = false, is_synchronised = false, is_granted = false;
    double now = 0;
    AttributeHandle power, busy, fix;
    ParameterHandle range;
    std::map<ObjectInstanceHandle, std::wstring> tugs;

    void timeRegulationEnabled(const LogicalTime&) throw() override { is_enabled = true; }
    void timeConstrainedEnabled(const LogicalTime&) throw() override { is_enabled = true; }
    void announceSynchronizationPoint(const std::wstring&, Bytes) throw() override { is_announced = true; }
    void federationSynchronized(const std::wstring&, const FederateHandleSet&) throw() override { is_synchronised = true; }
    void timeAdvanceGrant(const LogicalTime& time) throw() override {
        now = HLAfloat64Time(time).getTime();
        is_granted = true;
    }
    void discoverObjectInstance(ObjectInstanceHandle tug, ObjectClassHandle, const std::wstring& name) throw() override { tugs[tug] = name; }
    void discoverObjectInstance(ObjectInstanceHandle tug, ObjectClassHandle, const std::wstring& name, FederateHandle) throw() override { tugs[tug] = name; }

    std::wostream& at(const LogicalTime& time) { return std::wcout << HLAfloat64Time(time).getTime() << ": "; }

    void reflectAttributeValues(ObjectInstanceHandle tug, const AttributeHandleValueMap& values, Bytes, OrderType, TransportationType, const LogicalTime& time, OrderType, SupplementalReflectInfo) throw() override {
        Fix place;
        place.decode(values.at(fix));
        at(time) << tugs[tug] << " " << decoded<HLAinteger32LE>(values.at(power)).get() << " "
                 << decoded<HLAboolean>(values.at(busy)).get() << " "
                 << dynamic_cast<const HLAinteger16BE&>(place.get(0)).get() << " "
                 << dynamic_cast<const HLAfloat64BE&>(place.get(1)).get() << std::endl;
    }
    void receiveInteraction(InteractionClassHandle, const ParameterHandleValueMap& values, Bytes, OrderType, TransportationType, const LogicalTime& time, OrderType, SupplementalReceiveInfo) throw() override {
        at(time) << "range " << decoded<HLAfloat64BE>(values.at(range)).get() << std::endl;
    }
    void removeObjectInstance(ObjectInstanceHandle tug, Bytes, OrderType, const LogicalTime& time, OrderType, SupplementalRemoveInfo) throw() override {
        at(time) << tugs[tug] << " is gone" << std::endl;
    }
};

int main(int, char** words) try {
    const std::string manner = words[3];
    const VariableLengthData none;
    Radar radar;
    auto rti = RTIambassadorFactory().createRTIambassador();
    auto await = [&](bool& flag) {
        while (!flag) rti->evokeCallback(0.1);
        flag = false;
    };
    auto advance = [&](double time) {
        while (radar.now < time) {
            rti->nextMessageRequest(HLAfloat64Time(time));
            await(radar.is_granted);
        }
    };
    rti->connect(radar, HLA_EVOKED, wide(words[1]));
    try {
        rti->createFederationExecution(L"Puck", wide(words[2]), L"HLAfloat64Time");
    } catch (const FederationExecutionAlreadyExists&) {
    }
    rti->joinFederationExecution(L"radar", L"radar", L"Puck");

    auto track = rti->getObjectClassHandle(L"HLAobjectRoot.Track"), tanker = rti->getObjectClassHandle(L"HLAobjectRoot.Track.Tanker");
    auto tug = rti->getObjectClassHandle(L"HLAobjectRoot.Tug");
    auto callsign = rti->getAttributeHandle(track, L"Callsign"), fix = rti->getAttributeHandle(track, L"Fix");
    auto hail = rti->getInteractionClassHandle(L"HLAinteractionRoot.Hail"), answer = rti->getInteractionClassHandle(L"HLAinteractionRoot.Answer");
    radar.power = rti->getAttributeHandle(tug, L"Power");
    radar.busy = rti->getAttributeHandle(tug, L"Busy");
    radar.fix = rti->getAttributeHandle(tug, L"Fix");
    radar.range = rti->getParameterHandle(answer, L"Range");
    rti->publishObjectClassAttributes(track, {callsign, fix});
    rti->publishObjectClassAttributes(tanker, {callsign, fix});
    rti->subscribeObjectClassAttributes(tug, {radar.power, radar.busy, radar.fix});
    rti->publishInteractionClass(hail);
    rti->subscribeInteractionClass(answer);
    rti->enableTimeRegulation(HLAfloat64Interval(1));
    await(radar.is_enabled);
    rti->enableTimeConstrained();
    await(radar.is_enabled);
    await(radar.is_announced);
    rti->synchronizationPointAchieved(L"ReadyToRun");
    await(radar.is_synchronised);

    ObjectInstanceHandle tracks[] = {rti->registerObjectInstance(track), rti->registerObjectInstance(tanker), rti->registerObjectInstance(track)};
    const wchar_t* names[] = {L"Aurora", L"\u0411\u0443\u0440\u044F", L"Castor"};
    for (int i = 0; i < 3; i++) {
        AttributeHandleValueMap values = {{callsign, HLAunicodeString(names[i]).encode()}, {fix, Fix(-i, 100.25 * i).encode()}};
        rti->updateAttributeValues(tracks[i], values, none, HLAfloat64Time(2 + i));
    }
    advance(5);
    if (manner == "die") std::_Exit(9);
    if (manner != "resign") {
        rti->updateAttributeValues(tracks[0], {{fix, Fix(7, 0.5).encode()}}, none, HLAfloat64Time(6));
        rti->deleteObjectInstance(tracks[1], none, HLAfloat64Time(7));
        ParameterHandleValueMap values = {
            {rti->getParameterHandle(hail, L"Words"), HLAASCIIstring("ahoy").encode()},
            {rti->getParameterHandle(hail, L"Channel"), manner == "garble" ? HLAinteger16LE(16).encode() : HLAinteger32LE(16).encode()}};
        rti->sendInteraction(hail, values, none, HLAfloat64Time(8 + 1.0 / 3));
        advance(30);
    }
    rti->resignFederationExecution(DELETE_OBJECTS);
} catch (const Exception& fault) {
    std::wcerr << fault.what() << std::endl;
    return 1;
}
