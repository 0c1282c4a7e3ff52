// Puck's wrapper over the C++ API of IEEE 1516-2010. Build it against your RTI as a shared library,
// and give Puck its path in PUCK_HLA. It is C++11, since the API's headers do not compile as C++17.
//
// Everything is known by its name, in UTF-8. Each function gives null, or a text that says why it
// has failed. No exception leaves this file. Callbacks are queued, and handed out by puck_hla_next.

#include <codecvt>
#include <cstddef>
#include <deque>
#include <locale>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <tuple>
#include <type_traits>
#include <vector>

// After <memory>, which they use and do not include.
#include <RTI/LogicalTimeFactory.h>
#include <RTI/NullFederateAmbassador.h>
#include <RTI/RTIambassador.h>
#include <RTI/RTIambassadorFactory.h>
#include <RTI/time/HLAfloat64Interval.h>
#include <RTI/time/HLAfloat64Time.h>

#ifdef _WIN32
#define PUCK_API extern "C" __declspec(dllexport)
#else
#define PUCK_API extern "C" __attribute__((visibility("default")))
#endif

using namespace rti1516e;

struct PuckValue {
    const char* name;
    const char* bytes;
    std::size_t size;
};

// What it points to lasts until the next call of puck_hla_next.
struct PuckEvent {
    int kind;
    // The time is a grant's, or that of a message which has come in the order of stamps.
    int has_time;
    double time;
    // A class, a label, a reserved name or a fault.
    const char* subject;
    const char* instance;
    const char* sender;
    const PuckValue* values;
    std::size_t count;
};

namespace {

enum Kind {
    Nothing, Interaction, Update, Removal, Grant, Regulating, Constrained, PointRegistered,
    PointAnnounced, PointReached, NameReserved, NameRefused, Answered, Lost
};

const int MOST_TRIES = 10;

typedef std::conditional<sizeof(wchar_t) == 2, std::codecvt_utf8_utf16<wchar_t>,
                         std::codecvt_utf8<wchar_t>>::type Utf8;

std::string narrow(const std::wstring& text) {
    return std::wstring_convert<Utf8>("?", L"?").to_bytes(text);
}

std::wstring wide(const std::string& text) {
    return std::wstring_convert<Utf8>().from_bytes(text);
}

struct Event {
    Kind kind = Nothing;
    bool has_time = false;
    double time = 0;
    std::string subject, instance;
    FederateHandle sender;
    std::vector<std::pair<std::string, std::string>> values;
};

template <class Handle, class Member> struct Class {
    Handle handle;
    std::map<std::string, Member> members;
};

typedef Class<ObjectClassHandle, AttributeHandle> ObjectClass;
typedef Class<InteractionClassHandle, ParameterHandle> InteractionClass;

template <class Classes, class Handle> std::string name_of(const Classes& classes, const Handle& handle) {
    for (const auto& entry : classes)
        if (entry.second.handle == handle) return entry.first;
    return "";
}

template <class Members, class Values> void copy_values(Event& event, const Members& members, const Values& values) {
    for (const auto& member : members) {
        auto found = values.find(member.second);
        if (found == values.end()) continue;
        const char* start = static_cast<const char*>(found->second.data());
        event.values.emplace_back(member.first, std::string(start, start + found->second.size()));
    }
}

template <class Values, class Members> Values values_of(const Members& members, const PuckValue* values, std::size_t count) {
    Values all;
    for (std::size_t i = 0; i < count; i++)
        all[members.at(values[i].name)] = VariableLengthData(values[i].bytes, values[i].size);
    return all;
}

typedef const VariableLengthData& Tag;
typedef const std::wstring& Text;
typedef const LogicalTime& Time;

class Ambassador : public NullFederateAmbassador {
public:
    std::wstring federation;
    std::map<std::string, ObjectClass> objects;
    std::map<std::string, InteractionClass> interactions;
    std::map<std::string, ObjectInstanceHandle> own;
    std::map<FederateHandle, std::string> federates;
    std::deque<Event> events;
    // The event that has been handed out, and what its C form points to.
    Event shown;
    std::vector<PuckValue> shown_values;
    // Declared last, so that it goes before what it calls back.
    std::unique_ptr<RTIambassador> rti;

    void connectionLost(Text why) throw() override { say(Lost, why); }
    void reportFederationExecutions(const FederationExecutionInformationVector&) throw() override { say(Answered, L""); }
    void synchronizationPointRegistrationSucceeded(Text label) throw() override { say(PointRegistered, label); }
    // It fails where another federate has been first.
    void synchronizationPointRegistrationFailed(Text label, SynchronizationPointFailureReason) throw() override { say(PointRegistered, label); }
    void announceSynchronizationPoint(Text label, Tag) throw() override { say(PointAnnounced, label); }
    void federationSynchronized(Text label, const FederateHandleSet&) throw() override { say(PointReached, label); }
    void objectInstanceNameReservationSucceeded(Text name) throw() override { say(NameReserved, name); }
    void objectInstanceNameReservationFailed(Text name) throw() override { say(NameRefused, name); }
    void timeRegulationEnabled(Time time) throw() override { add(Regulating, &time, [](Event&) {}); }
    void timeConstrainedEnabled(Time time) throw() override { add(Constrained, &time, [](Event&) {}); }
    void timeAdvanceGrant(Time time) throw() override { add(Grant, &time, [](Event&) {}); }

    void discoverObjectInstance(ObjectInstanceHandle instance, ObjectClassHandle kind, Text name) throw() override {
        add(Nothing, nullptr, [&](Event&) { known[instance] = {name_of(objects, kind), narrow(name)}; });
    }
    void discoverObjectInstance(ObjectInstanceHandle instance, ObjectClassHandle kind, Text name, FederateHandle) throw() override {
        discoverObjectInstance(instance, kind, name);
    }

    void reflectAttributeValues(ObjectInstanceHandle instance, const AttributeHandleValueMap& values, Tag, OrderType, TransportationType, SupplementalReflectInfo info) throw() override {
        reflect(instance, values, nullptr, info);
    }
    void reflectAttributeValues(ObjectInstanceHandle instance, const AttributeHandleValueMap& values, Tag, OrderType, TransportationType, Time time, OrderType order, SupplementalReflectInfo info) throw() override {
        reflect(instance, values, stamp(time, order), info);
    }
    void reflectAttributeValues(ObjectInstanceHandle instance, const AttributeHandleValueMap& values, Tag, OrderType, TransportationType, Time time, OrderType order, MessageRetractionHandle, SupplementalReflectInfo info) throw() override {
        reflect(instance, values, stamp(time, order), info);
    }

    void receiveInteraction(InteractionClassHandle kind, const ParameterHandleValueMap& values, Tag, OrderType, TransportationType, SupplementalReceiveInfo info) throw() override {
        receive(kind, values, nullptr, info);
    }
    void receiveInteraction(InteractionClassHandle kind, const ParameterHandleValueMap& values, Tag, OrderType, TransportationType, Time time, OrderType order, SupplementalReceiveInfo info) throw() override {
        receive(kind, values, stamp(time, order), info);
    }
    void receiveInteraction(InteractionClassHandle kind, const ParameterHandleValueMap& values, Tag, OrderType, TransportationType, Time time, OrderType order, MessageRetractionHandle, SupplementalReceiveInfo info) throw() override {
        receive(kind, values, stamp(time, order), info);
    }

    void removeObjectInstance(ObjectInstanceHandle instance, Tag, OrderType, SupplementalRemoveInfo info) throw() override {
        remove(instance, nullptr, info);
    }
    void removeObjectInstance(ObjectInstanceHandle instance, Tag, OrderType, Time time, OrderType order, SupplementalRemoveInfo info) throw() override {
        remove(instance, stamp(time, order), info);
    }
    void removeObjectInstance(ObjectInstanceHandle instance, Tag, OrderType, Time time, OrderType order, MessageRetractionHandle, SupplementalRemoveInfo info) throw() override {
        remove(instance, stamp(time, order), info);
    }

    // Empty if the RTI does not tell, or if the federate has left before it was first asked about.
    const char* name_of_federate(const FederateHandle& handle) {
        if (!handle.isValid()) return "";
        if (!federates.count(handle)) {
            try {
                federates.emplace(handle, narrow(rti->getFederateName(handle)));
            } catch (const Exception&) {
                return "";
            }
        }
        return federates[handle].c_str();
    }

    // Set where a callback has failed, which cannot throw.
    bool has_lost_a_callback = false;

private:
    // The others' instances: the class and the name of each.
    std::map<ObjectInstanceHandle, std::pair<std::string, std::string>> known;

    static const LogicalTime* stamp(Time time, OrderType order) { return order == TIMESTAMP ? &time : nullptr; }

    template <class Fill> void add(Kind kind, const LogicalTime* time, Fill fill) throw() {
        try {
            Event event;
            event.kind = kind;
            event.has_time = time != nullptr;
            if (time) event.time = HLAfloat64Time(*time).getTime();
            fill(event);
            if (event.kind != Nothing) events.push_back(std::move(event));
        } catch (...) {
            has_lost_a_callback = true;
        }
    }

    void say(Kind kind, Text text) throw() {
        add(kind, nullptr, [&](Event& event) { event.subject = narrow(text); });
    }

    template <class Info> void sign(Event& event, const Info& info) {
        if (info.hasProducingFederate) event.sender = info.producingFederate;
    }

    void reflect(ObjectInstanceHandle instance, const AttributeHandleValueMap& values, const LogicalTime* time, const SupplementalReflectInfo& info) throw() {
        add(Update, time, [&](Event& event) {
            std::tie(event.subject, event.instance) = known.at(instance);
            copy_values(event, objects.at(event.subject).members, values);
            sign(event, info);
        });
    }

    void receive(InteractionClassHandle kind, const ParameterHandleValueMap& values, const LogicalTime* time, const SupplementalReceiveInfo& info) throw() {
        add(Interaction, time, [&](Event& event) {
            event.subject = name_of(interactions, kind);
            copy_values(event, interactions.at(event.subject).members, values);
            sign(event, info);
        });
    }

    void remove(ObjectInstanceHandle instance, const LogicalTime* time, const SupplementalRemoveInfo& info) throw() {
        add(Removal, time, [&](Event& event) {
            std::tie(event.subject, event.instance) = known[instance];
            known.erase(instance);
            sign(event, info);
        });
    }
};

// An exception's name often says more than its text, which may or may not begin with it.
std::string named(const std::string& name, const std::string& text) {
    std::size_t at = text.find(name);
    return at == std::string::npos ? name + ": " + text : text.substr(at);
}

#define NAMED(Fault) \
    } catch (const Fault& fault) { \
        why = named(#Fault, narrow(fault.what()));

template <class Work> const char* attempt(Work work) throw() {
    static thread_local std::string why;
    try {
        try {
            work();
            return nullptr;
        NAMED(ConnectionFailed)
        NAMED(NotConnected)
        NAMED(InvalidLocalSettingsDesignator)
        NAMED(CouldNotOpenFDD)
        NAMED(ErrorReadingFDD)
        NAMED(InconsistentFDD)
        NAMED(CouldNotCreateLogicalTimeFactory)
        NAMED(FederateNameAlreadyInUse)
        NAMED(FederateNotExecutionMember)
        NAMED(NameNotFound)
        NAMED(IllegalName)
        NAMED(InvalidLogicalTime)
        NAMED(InvalidLookahead)
        NAMED(LogicalTimeAlreadyPassed)
        NAMED(RTIinternalError)
        } catch (const Exception& fault) {
            why = narrow(fault.what());
        } catch (const std::exception& fault) {
            why = fault.what();
        }
        return why.c_str();
    } catch (...) {
        return "an exception of an unknown kind";
    }
}

}  // namespace

// It changes with the functions' meaning.
PUCK_API int puck_hla_version() { return 1; }

PUCK_API const char* puck_hla_connect(void** made, const char* address) {
    return attempt([&] {
        std::unique_ptr<Ambassador> a(new Ambassador);
        a->rti.reset(RTIambassadorFactory().createRTIambassador().release());
        a->rti->connect(*a, HLA_EVOKED, wide(address));
        *made = a.release();
    });
}

#define WITH_AMBASSADOR(...) \
    Ambassador& a = *static_cast<Ambassador*>(self); \
    return attempt([&] { __VA_ARGS__ });

// Creates the federation execution, unless it exists.
PUCK_API const char* puck_hla_join(void* self, const char* name, const char* federation, const char* const* files, std::size_t count) {
    WITH_AMBASSADOR(
        std::vector<std::wstring> modules;
        for (std::size_t i = 0; i < count; i++) modules.push_back(wide(files[i]));
        a.federation = wide(federation);
        // One that exists may be left from an earlier run, with another FOM, or be destroyed just now.
        std::vector<std::wstring> added = modules;
        for (int tries = 1;; tries++) {
            try {
                a.rti->createFederationExecution(a.federation, modules, L"HLAfloat64Time");
            } catch (const FederationExecutionAlreadyExists&) {
            }
            try {
                a.rti->joinFederationExecution(wide(name), L"Puck", a.federation, added);
                break;
            } catch (const FederationExecutionDoesNotExist&) {
                if (tries == MOST_TRIES) throw;
            } catch (const InconsistentFDD&) {
                if (tries == MOST_TRIES) throw;
                bool is_in_use = attempt([&] { a.rti->destroyFederationExecution(a.federation); }) != nullptr;
                if (is_in_use) added.clear();
            }
        }
        std::string kind = narrow(a.rti->getTimeFactory()->getName());
        if (kind != "HLAfloat64Time") throw std::runtime_error("its time is " + kind + ", not HLAfloat64Time");
    )
}

PUCK_API const char* puck_hla_regulate(void* self, double lookahead) {
    WITH_AMBASSADOR(a.rti->enableTimeRegulation(HLAfloat64Interval(lookahead));)
}

PUCK_API const char* puck_hla_constrain(void* self) {
    WITH_AMBASSADOR(a.rti->enableTimeConstrained();)
}

PUCK_API const char* puck_hla_declare_object(void* self, const char* name, const char* const* members, std::size_t count, int publishes) {
    WITH_AMBASSADOR(
        ObjectClass& kind = a.objects[name];
        kind.handle = a.rti->getObjectClassHandle(wide(name));
        AttributeHandleSet all;
        for (std::size_t i = 0; i < count; i++)
            all.insert(kind.members[members[i]] = a.rti->getAttributeHandle(kind.handle, wide(members[i])));
        if (publishes) a.rti->publishObjectClassAttributes(kind.handle, all);
        else a.rti->subscribeObjectClassAttributes(kind.handle, all);
    )
}

PUCK_API const char* puck_hla_declare_interaction(void* self, const char* name, const char* const* members, std::size_t count, int publishes) {
    WITH_AMBASSADOR(
        InteractionClass& kind = a.interactions[name];
        kind.handle = a.rti->getInteractionClassHandle(wide(name));
        for (std::size_t i = 0; i < count; i++)
            kind.members[members[i]] = a.rti->getParameterHandle(kind.handle, wide(members[i]));
        if (publishes) a.rti->publishInteractionClass(kind.handle);
        else a.rti->subscribeInteractionClass(kind.handle);
    )
}

PUCK_API const char* puck_hla_register_point(void* self, const char* label) {
    WITH_AMBASSADOR(a.rti->registerFederationSynchronizationPoint(wide(label), VariableLengthData());)
}

PUCK_API const char* puck_hla_achieve_point(void* self, const char* label) {
    WITH_AMBASSADOR(a.rti->synchronizationPointAchieved(wide(label));)
}

PUCK_API const char* puck_hla_reserve(void* self, const char* instance) {
    WITH_AMBASSADOR(a.rti->reserveObjectInstanceName(wide(instance));)
}

PUCK_API const char* puck_hla_register(void* self, const char* name, const char* instance) {
    WITH_AMBASSADOR(a.own[instance] = a.rti->registerObjectInstance(a.objects.at(name).handle, wide(instance));)
}

PUCK_API const char* puck_hla_update(void* self, const char* name, const char* instance, const PuckValue* values, std::size_t count, double time) {
    WITH_AMBASSADOR(
        auto all = values_of<AttributeHandleValueMap>(a.objects.at(name).members, values, count);
        a.rti->updateAttributeValues(a.own.at(instance), all, VariableLengthData(), HLAfloat64Time(time));
    )
}

PUCK_API const char* puck_hla_delete(void* self, const char* instance, double time) {
    WITH_AMBASSADOR(
        a.rti->deleteObjectInstance(a.own.at(instance), VariableLengthData(), HLAfloat64Time(time));
        a.own.erase(instance);
    )
}

PUCK_API const char* puck_hla_interact(void* self, const char* name, const PuckValue* values, std::size_t count, double time) {
    WITH_AMBASSADOR(
        const InteractionClass& kind = a.interactions.at(name);
        auto all = values_of<ParameterHandleValueMap>(kind.members, values, count);
        a.rti->sendInteraction(kind.handle, all, VariableLengthData(), HLAfloat64Time(time));
    )
}

PUCK_API const char* puck_hla_request(void* self, double time, int stops_early) {
    WITH_AMBASSADOR(
        if (stops_early) a.rti->nextMessageRequest(HLAfloat64Time(time));
        else a.rti->timeAdvanceRequest(HLAfloat64Time(time));
    )
}

PUCK_API const char* puck_hla_is_joined(void* self, const char* name, int* answer) {
    WITH_AMBASSADOR(
        try {
            a.federates[a.rti->getFederateHandle(wide(name))] = name;
            *answer = 1;
        } catch (const NameNotFound&) {
            *answer = 0;
        }
    )
}

// Whether any other federate regulates time.
PUCK_API const char* puck_hla_is_bounded(void* self, int* answer) {
    WITH_AMBASSADOR(
        HLAfloat64Time bound;
        *answer = a.rti->queryGALT(bound);
    )
}

// An RTI that is alive answers with the event Answered.
PUCK_API const char* puck_hla_probe(void* self) {
    WITH_AMBASSADOR(a.rti->listFederationExecutions();)
}

// Waits about that long at most for an event. Its kind is Nothing if none has come.
PUCK_API const char* puck_hla_next(void* self, double seconds, PuckEvent* out) {
    WITH_AMBASSADOR(
        if (a.events.empty()) a.rti->evokeCallback(seconds);
        if (a.has_lost_a_callback) throw std::runtime_error("a callback of the RTI's could not be read");
        a.shown = Event();
        a.shown_values.clear();
        if (!a.events.empty()) {
            a.shown = std::move(a.events.front());
            a.events.pop_front();
        }
        for (const auto& value : a.shown.values)
            a.shown_values.push_back({value.first.c_str(), value.second.data(), value.second.size()});
        *out = {a.shown.kind, a.shown.has_time, a.shown.time, a.shown.subject.c_str(), a.shown.instance.c_str(),
                a.name_of_federate(a.shown.sender), a.shown_values.data(), a.shown_values.size()};
    )
}

// Resigns, destroys the execution if nobody is left in it, and disconnects. The handle is then void.
PUCK_API const char* puck_hla_leave(void* self) {
    Ambassador* a = static_cast<Ambassador*>(self);
    attempt([&] { a->rti->resignFederationExecution(DELETE_OBJECTS); });
    attempt([&] { a->rti->destroyFederationExecution(a->federation); });
    attempt([&] { a->rti->disconnect(); });
    return attempt([&] { delete a; });
}
